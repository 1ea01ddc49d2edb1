"""The two steps of the estimation and the clearing of a bid, on the chosen solver."""

from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType
from typing import Literal

import numpy as np

from flexbid.studies.inverse_bid import fast
from flexbid.studies.inverse_bid.bid import Bid, Limits, Sample, Utility
from flexbid.studies.inverse_bid.hourly_lp import optimum, solve_with_highs

# To rank settings, step 2 may stop within 0.01% of its optimum, which saves a fifth of its time.
_RANKING_LEEWAY = 1000
_SOLVED_SIZE = 64
_TIE_TICKS = 0.01  # Parts the two halves of a block, by too little to outweigh a whole tick.


def _reference() -> ModuleType:
    from flexbid.studies.inverse_bid import reference  # Pyomo takes a second to import.

    return reference


def _unit(values: np.ndarray) -> float:
    """A unit in which the values average 64, since solvers' tolerances are absolute."""
    return float(np.abs(values).mean() or 1) / _SOLVED_SIZE


def in_solver_units(sample: Sample) -> tuple[Sample, float, float]:
    """Return the sample with a load and a price that average 64, and their two new units."""
    kw, money = _unit(sample.load_kw), _unit(sample.price_per_mwh)
    scaled = replace(
        sample, load_kw=sample.load_kw / kw, price_per_mwh=sample.price_per_mwh / money
    )
    return scaled, kw, money


@dataclass(frozen=True)
class Estimator:
    """Fits and clears bids of `blocks` blocks.

    The solver `fast` uses the programmes' hourly structure, `highs` gives the same programmes to
    HiGHS, and `glpk` solves the paper's own in Pyomo. Loads and prices may have any size.
    `utility_leeway` multiplies the tolerances of `fast` in step 2.
    """

    blocks: int = 12
    solver: Literal["fast", "highs", "glpk"] = "fast"
    utility_leeway: float = 1

    def fit_limits(self, sample: Sample, penalty: float) -> Limits:
        """Return the coefficients of the limits and ramps in kW, at the penalty L: step 1, (5)."""
        sample, kw, _ = in_solver_units(sample)
        if self.solver == "glpk":
            return _reference().fit_limits(sample, penalty, self.blocks).times(kw)
        return fast.fit_limits(sample, penalty, self._solver()).times(kw)

    def fit_utility(self, sample: Sample, coefficients: Limits) -> Utility:
        """Return the utility that fits the sample within step 1's limits: step 2, (6)."""
        sample, kw, money = in_solver_units(sample)
        limits = coefficients.at(sample.features).times(1 / kw)
        if self.solver == "glpk":
            found = _reference().fit_utility(sample, limits, self.blocks)
        else:
            found = fast.fit_utility(sample, limits, self.blocks, self._solver(self.utility_leeway))
        return Utility(found.blocks * money, found.shifts * money)

    def respond(self, bid: Bid, price_per_mwh: np.ndarray) -> np.ndarray:
        """Return the load in kW that maximises the pool's welfare in each period: (1)."""
        kw, money = _unit(bid.limits.maximum_kw), _unit(price_per_mwh)
        scaled = Bid(bid.limits.times(1 / kw), bid.utility_per_mwh / money)
        solver = _reference() if self.solver == "glpk" else fast
        return kw * solver.respond(scaled, price_per_mwh / money)

    def clear(self, bid: Bid, price_per_mwh: np.ndarray) -> np.ndarray:
        """Return the load in kW that a market accepts of the bid: (1) on whole price ticks.

        A block at exactly the market's price is half filled, as in the arena.
        """
        if not (tick := bid.price_tick):
            return self.respond(bid, price_per_mwh)
        halves = np.rint(bid.utility_per_mwh / tick)[..., None] + [_TIE_TICKS, -_TIE_TICKS]
        prices = np.rint(price_per_mwh / tick)
        # Only the difference from the price matters. In ticks, it is far above any tolerance.
        surplus = halves.reshape(len(prices), -1) - prices[:, None]
        kw = _unit(bid.limits.maximum_kw)
        solver = _reference() if self.solver == "glpk" else fast
        return kw * solver.respond(Bid(bid.limits.times(1 / kw), surplus), 0 * prices)

    def _solver(self, leeway: float = 1) -> fast.Solve:
        return partial(optimum, leeway=leeway) if self.solver == "fast" else solve_with_highs
