"""Clearing a two-sided market, equations (4)-(8), as a small dense QP."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import daqp
import numpy as np

from flexbid.errors import FlexbidError
from flexbid.studies.equivalent_rival.network import Grid

PRODUCER, CONSUMER = 1.0, -1.0
_EQUALITY, _INFEASIBLE = 5, -1  # DAQP's codes.
_HOURS_AT_ONCE = 256  # A large grid's bounds for all hours would fill the memory.

Bounds = tuple[np.ndarray, np.ndarray]  # Upper and lower, of the units and then of the grid.


@dataclass(frozen=True)
class Units:
    """Players with the marginal cost or value `intercept + side * slope * power`, equation (2)."""

    bus: np.ndarray
    side: np.ndarray  # PRODUCER or CONSUMER.
    intercept: np.ndarray
    slope: np.ndarray  # Never negative: a consumer's is minus the paper's gamma.
    min_mw: np.ndarray
    max_mw: np.ndarray

    def __len__(self) -> int:
        return len(self.bus)

    def surplus(self, power_mw: np.ndarray, lmp: np.ndarray) -> np.ndarray:
        """Each unit's revenue less cost, or utility less payment, per hour.

        The last axis of `power_mw` is the units, and that of `lmp` the buses. Equations (1) and
        (17).
        """
        margin = self.side * (lmp.take(self.bus, axis=-1) - self.intercept)
        return (margin - self.slope * power_mw / 2) * power_mw


class Outcome(NamedTuple):
    """Power by unit and price by bus, with a leading axis where there are several clearings."""

    power_mw: np.ndarray
    lmp: np.ndarray


class Clearing:
    """Clears one set of units again and again, starting from the last active constraints."""

    def __init__(self, network: Grid, units: Units) -> None:
        self._by_bus, lower_mw, upper_mw = network.constraints
        self._units = units
        self._rows = np.ascontiguousarray(self._by_bus[:, units.bus] * units.side)
        # DAQP takes the units' own limits first, and then those of the rows.
        self._upper = np.concatenate([units.max_mw, upper_mw])
        self._lower = np.concatenate([units.min_mw, lower_mw])
        self._solver: daqp.Model | None = None

    def set_slopes(self, slope: np.ndarray) -> None:
        """Give the units other slopes. The next clearing starts afresh."""
        self._units, self._solver = replace(self._units, slope=slope), None

    def clear(self, intercepts: np.ndarray, injection_mw: np.ndarray | None = None) -> Outcome:
        """The dispatch that maximises the declared welfare, and its prices, for one hour.

        `intercepts` holds each unit's bid per MWh. `injection_mw` is the power at each bus that
        ignores the price: wind is positive and a fixed load negative. Equations (4)-(8).
        """
        if injection_mw is None:
            return self.clear_within(intercepts, (self._upper, self._lower))
        return self.clear_within(intercepts, next(self.hourly_bounds(injection_mw[None])))

    def hourly_bounds(self, injection_mw: np.ndarray) -> Iterator[Bounds]:
        """What each hour's fixed injections leave of the limits, for `clear_within`."""
        for first in range(0, len(injection_mw), _HOURS_AT_ONCE):
            flows_mw = injection_mw[first : first + _HOURS_AT_ONCE] @ self._by_bus.T
            taken = np.hstack([np.zeros((len(flows_mw), len(self._units))), flows_mw])
            yield from zip(self._upper - taken, self._lower - taken, strict=True)

    def clear_within(self, intercepts: np.ndarray, bounds: Bounds) -> Outcome:
        """As `clear`, for one of the `hourly_bounds`. Long loops spare much work in this way."""
        power, multipliers = self._solve(self._units.side * intercepts, *bounds)
        return Outcome(power, -multipliers @ self._by_bus)

    def clear_hours(self, intercepts: np.ndarray, injection_mw: np.ndarray) -> Outcome:
        """As `clear`, for arrays with a row for each hour."""
        costs = np.ascontiguousarray(self._units.side * intercepts)
        hours = zip(costs, self.hourly_bounds(injection_mw), strict=True)
        solved = [self._solve(cost, *bounds) for cost, bounds in hours]
        power, multipliers = map(np.array, zip(*solved, strict=True))
        return Outcome(power, -multipliers @ self._by_bus)

    def _solve(
        self, cost: np.ndarray, upper: np.ndarray, lower: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each unit's power, and the multiplier of each of the grid's constraints."""
        status, solver = 0, self._solver
        if solver is not None and solver.update(f=cost, bupper=upper, blower=lower) >= 0:
            power, _, status, details = solver.solve()
        if status <= 0:
            power, details = self._solve_afresh(cost, upper, lower)
        return power, details["lam"][len(power) :]

    def _solve_afresh(
        self, cost: np.ndarray, upper: np.ndarray, lower: np.ndarray
    ) -> tuple[np.ndarray, dict]:
        self._solver, solver = None, daqp.Model()
        kinds = np.zeros(len(upper), dtype=np.intc)
        kinds[len(self._units)] = _EQUALITY
        status, _ = solver.setup(np.diag(self._units.slope), cost, self._rows, upper, lower, kinds)
        if status >= 0:
            power, _, status, details = solver.solve()
        if status == _INFEASIBLE:
            injected_mw = -upper[len(self._units)]  # The balance must make up for it.
            raise FlexbidError(f"the market is infeasible: {self._why_infeasible(injected_mw)}")
        if status <= 0:
            raise FlexbidError(f"the market could not be cleared: DAQP ended with status {status}")
        self._solver = solver
        return power, details

    def _why_infeasible(self, fixed: float) -> str:
        units = self._units
        sells = units.side == PRODUCER
        least, most = units.min_mw[sells].sum() + fixed, units.max_mw[sells].sum() + fixed
        needed, wanted = units.min_mw[~sells].sum(), units.max_mw[~sells].sum()
        if most < needed:
            return f"consumers need at least {needed:,.1f} MW and supply is at most {most:,.1f} MW"
        if least > wanted:
            return f"supply is at least {least:,.1f} MW and consumers take at most {wanted:,.1f} MW"
        return "the line limits cannot carry the wind and the players' minimum power"
