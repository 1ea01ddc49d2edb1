"""Clearing a large equivalent market by Newton's method on its prices.

Once the prices are given, each unit's power follows from its own bid. So the only unknowns are one
multiplier for the balance and one for each congested line, far fewer than there are units. DAQP
adds one constraint at a time, and needs about as many steps as there are buses when it starts
afresh. Newton's method needs about fifteen.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from flexbid.studies.equivalent_rival.clearing import Clearing, Outcome, Units
from flexbid.studies.equivalent_rival.network import Grid

_TOLERANCE_MW = 1e-7
_MAX_STEPS, _MAX_HALVINGS = 60, 30
_NEW_LINES_A_STEP = 30  # Relieving the worst overloads usually relieves the others too.
_DAMPING_PER_MW, _MOST_DAMPING = 0.03, 0.3  # Keeps a step finite where lines are dependent.
_ROUNDING = 1e-12


class _Response(NamedTuple):
    """What the units do at one set of multipliers."""

    multipliers: np.ndarray  # For the balance, then for each limited line.
    outcome: Outcome
    free: np.ndarray  # Whether each unit is between its limits.
    dual_value: float  # The units' surplus plus the lines' rent, which is least at the optimum.


class PriceSearch:
    """Clears units that all have a slope, with no fixed injections, as `Clearing` would.

    Each clearing starts from the last one's multipliers. If the search stalls, DAQP takes over.
    """

    def __init__(self, network: Grid, units: Units) -> None:
        self._network, self._units = network, units
        self._multipliers: np.ndarray | None = None

    def set_slopes(self, slope: np.ndarray) -> None:
        """Give the units other slopes. The next search starts afresh."""
        self._units, self._multipliers = replace(self._units, slope=slope), None

    def clear(self, intercepts: np.ndarray) -> Outcome:
        """The power of each unit in MW and the price at each bus, for one intercept a unit."""
        return self.search(intercepts) or Clearing(self._network, self._units).clear(intercepts)

    def search(self, intercepts: np.ndarray) -> Outcome | None:
        """The optimum if Newton's method reaches it, and otherwise None."""
        grid, units = self._network.constraints, self._units
        if self._multipliers is None:
            self._multipliers = np.zeros(len(grid.by_bus))
            self._multipliers[0] = -np.median(intercepts)
        now = self._respond(self._multipliers, intercepts)
        for _ in range(_MAX_STEPS):
            flow_mw = grid.by_bus @ self._by_bus(units.side * now.outcome.power_mw)
            # +1 for a line held at its upper limit, -1 at its lower one, and 0 for a free line.
            overloaded = (flow_mw > grid.upper_mw).astype(float) - (flow_mw < grid.lower_mw)
            direction = np.where(now.multipliers != 0, np.sign(now.multipliers), overloaded)
            direction[0] = 1
            limit_mw = np.where(direction > 0, grid.upper_mw, grid.lower_mw)
            excess_mw = np.where(direction != 0, flow_mw - limit_mw, 0)
            if np.abs(excess_mw).max() < _TOLERANCE_MW:
                self._multipliers = now.multipliers
                return now.outcome
            step = self._newton_step(now, direction, excess_mw)
            for _ in range(_MAX_HALVINGS):
                moved = now.multipliers + step
                moved[1:][moved[1:] * direction[1:] < 0] = 0  # The line is no longer congested.
                tried = self._respond(moved, intercepts)
                if tried.dual_value <= now.dual_value + _ROUNDING * abs(now.dual_value):
                    break
                step /= 2
            now = tried
        self._multipliers = None
        return None

    def _by_bus(self, by_unit: np.ndarray) -> np.ndarray:
        return np.bincount(self._units.bus, by_unit, len(self._network))

    def _respond(self, multipliers: np.ndarray, intercepts: np.ndarray) -> _Response:
        grid, units, held = self._network.constraints, self._units, np.flatnonzero(multipliers)
        lmp = -multipliers[held] @ grid.by_bus[held]
        margin = units.side * (lmp[units.bus] - intercepts)
        wanted_mw = margin / units.slope
        power_mw = np.minimum(np.maximum(wanted_mw, units.min_mw), units.max_mw)
        surplus = (margin - units.slope * power_mw / 2) @ power_mw
        rent = np.where(multipliers > 0, grid.upper_mw, grid.lower_mw) @ multipliers
        return _Response(multipliers, Outcome(power_mw, lmp), wanted_mw == power_mw, surplus + rent)

    def _newton_step(
        self, now: _Response, direction: np.ndarray, excess_mw: np.ndarray
    ) -> np.ndarray:
        """The change of multipliers that removes the excess flows if no unit meets a limit."""
        held = direction != 0
        is_new = held & (now.multipliers == 0)
        is_new[0] = False
        new = np.flatnonzero(is_new)
        held[new[np.argsort(-np.abs(excess_mw[new]))[_NEW_LINES_A_STEP:]]] = False
        lines = np.flatnonzero(held)

        mw_per_price = self._by_bus(now.free / self._units.slope)
        scaled = self._network.constraints.by_bus[lines] * np.sqrt(mw_per_price)
        system = scaled @ scaled.T
        damping = min(_DAMPING_PER_MW * np.abs(excess_mw).max(), _MOST_DAMPING)
        system.flat[:: len(lines) + 1] += damping
        while True:
            change = lapack.dposv(system, excess_mw[lines])[1]
            # A new line that the step would price the wrong way does not need to be held.
            needed = ~is_new[lines] | (change * direction[lines] >= 0)
            if needed.all():
                break
            lines, system = lines[needed], system[needed][:, needed]
        step = np.zeros(len(direction))
        step[lines] = change
        return step
