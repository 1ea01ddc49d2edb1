"""Clearing the paper's 30-bus market, against two peers on the same bids and hours.

Every player's power and every bus's price must agree. The usual tool, PYPOWER's DC-OPF, builds its
model again for each hour and solves it by an interior-point method. Ours is faster because it has
no voltage angles, and because DAQP starts each hour from the last hour's active constraints.

HiGHS gets that same reduced programme, in one model that it reuses.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version

import highspy
import numpy as np
from pypower.case30 import case30
from scipy import sparse

from flexbid.studies.equivalent_rival.clearing import Outcome, stack
from flexbid.studies.equivalent_rival.datasets import prepare
from flexbid.studies.equivalent_rival.market import Hours, Market, build_market
from flexbid.studies.equivalent_rival.network import grid_of
from flexbid.studies.equivalent_rival.params import Params
from flexbid.studies.equivalent_rival.pypower_clearing import clear_with_pypower

# PYPOWER's interior-point method stops a little short of limits that barely bind.
TOLERANCE_MW = 0.05
TOLERANCE_USD_PER_MWH = 0.02
REPEATS = 5  # The quick solvers take milliseconds, so each counts with its best run.


def with_pypower(market: Market, hours: Hours, bids: np.ndarray) -> Outcome:
    """One call of `rundcopf` for each hour."""
    case = case30()
    return stack(
        [
            clear_with_pypower(case, replace(market.players, intercept=intercepts), injection_mw)
            for intercepts, injection_mw in zip(bids, hours.injection_mw, strict=True)
        ]
    )


def _programme(market: Market, hours: Hours, bids: np.ndarray) -> tuple[np.ndarray, ...]:
    """The constraint matrix, and each hour's costs and lower and upper bounds on its rows."""
    players, (by_bus, lower_mw, upper_mw) = market.players, market.network.constraints
    taken_mw = hours.injection_mw @ by_bus.T
    rows = np.ascontiguousarray(by_bus[:, players.bus] * players.side)
    return rows, bids * players.side, lower_mw - taken_mw, upper_mw - taken_mw


def with_highspy(market: Market, hours: Hours, bids: np.ndarray) -> Outcome:
    """One HiGHS model, whose costs and bounds change from hour to hour."""
    players, (rows, costs, lower, upper) = market.players, _programme(market, hours, bids)
    (lines, units), matrix = rows.shape, sparse.csr_array(rows)
    columns, constraints = np.arange(units, dtype=np.int32), np.arange(lines, dtype=np.int32)
    model = highspy.Highs()
    model.silent()
    model.addVars(units, players.min_mw, players.max_mw)
    model.addRows(lines, lower[0], upper[0], matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    starts = np.arange(units + 1, dtype=np.int32)
    model.passHessian(
        units, units, highspy.HessianFormat.kTriangular, starts, columns, players.slope
    )
    power_mw, duals = [], []
    for cost, low, high in zip(costs, lower, upper, strict=True):
        model.changeColsCost(units, columns, cost)
        model.changeRowsBounds(lines, constraints, low, high)
        model.run()
        solution = model.getSolution()
        power_mw.append(solution.col_value)
        duals.append(solution.row_dual)
    return Outcome(np.array(power_mw), np.array(duals) @ market.network.constraints.by_bus)


def measure(clearings: int = 500) -> dict:
    """CPU seconds, with each solver's set-up. Every clearing has new load, wind and bids."""
    params, rng = Params(), np.random.default_rng(0)
    data = prepare({}, params.data, 0)
    tables = data["producers"].frame, data["consumers"].frame
    market = build_market(grid_of(data["network"]), *tables, params.market)
    hours = market.draw_hours(clearings, rng)
    bids = market.players.intercept * rng.uniform(0.8, 1.2, (clearings, len(market.players)))
    ours = market.clear(hours, bids)

    def seconds(clear: Callable[[Market, Hours, np.ndarray], Outcome], repeats: int) -> float:
        times = []
        for _ in range(repeats):
            start = time.process_time()
            found = clear(market, hours, bids)
            times.append(time.process_time() - start)
        np.testing.assert_allclose(ours.power_mw, found.power_mw, rtol=0, atol=TOLERANCE_MW)
        np.testing.assert_allclose(ours.lmp, found.lmp, rtol=0, atol=TOLERANCE_USD_PER_MWH)
        return min(times)

    return {
        "task": f"{clearings:,} clearings on 30 buses",
        "ours_seconds": seconds(Market.clear, REPEATS),
        "peer": f"PYPOWER {version('pypower')} rundcopf",
        "peer_seconds": seconds(with_pypower, 1),
        "strongest": {
            "peer": f"One reused highspy {version('highspy')} model",
            "peer_seconds": seconds(with_highspy, REPEATS),
        },
    }
