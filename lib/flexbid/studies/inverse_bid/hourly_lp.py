"""Two solvers for the estimation's programmes: minimise c'x subject to Gx >= h, with x free.

`solve_by_structure` is Mehrotra's predictor-corrector interior-point method (Nocedal and Wright,
Numerical Optimization, section 14.2). It keeps a positive slack s and a positive dual y for each
constraint, and takes Newton steps towards the conditions of an optimum:

    Gx - s = h,        G'y = c,        s y = 0 in every row.

Nearly all its time goes into one linear system a step, which `normal_equations` solves by the
hourly structure. `solve_with_highs` is the general solver that takes over if it gives up.
"""

import numpy as np
from scipy import optimize

from flexbid.errors import FlexbidError
from flexbid.studies.inverse_bid import kernels
from flexbid.studies.inverse_bid.normal_equations import HourlyEquations
from flexbid.studies.inverse_bid.programme import HourlyProgramme

# A point is optimal once all four of these are met, each relative to the size of its terms.
_COMPLEMENTARITY, _GAP, _PRIMAL_RESIDUAL, _DUAL_RESIDUAL = 1e-7, 5e-7, 1e-8, 1e-5
_CANCELLATION = 1e-8  # The rounding left in a sum, relative to the sum of its terms' sizes.
_LARGEST = 1e6  # The last resort's bound on each unknown, where loads and prices average 64.
_ITERATIONS = 120
_STEP = 0.99  # The share of the way to the boundary that a step goes.
_START_INSIDE = 3  # The first slacks, in mean floors: far from the boundary, steps are long.
_LEAST_WEIGHT = 1e-3  # Lighter hours get the emphasis of this weight.


def solve_with_highs(lp: HourlyProgramme) -> np.ndarray:
    """Return an optimal x. HiGHS solves the dual programme, which has far fewer rows."""
    options = {"presolve": False}  # Its search for dependent equations can take many minutes.
    used = np.diff(lp.rows.indptr) > 0
    for method in ("highs-ipm", "highs-ds"):
        dual = optimize.linprog(
            -lp.floor[used], A_eq=lp.rows[used].T, b_eq=lp.cost, method=method, options=options
        )
        if dual.success:
            return -dual.eqlin.marginals
    # On a few days with gaps, step 2's optimum can lie at utilities too large to compute with.
    bounded = optimize.linprog(lp.cost, -lp.rows, -lp.floor, bounds=(-_LARGEST, _LARGEST))
    if bounded.success:
        return bounded.x
    raise FlexbidError(f"HiGHS found no optimum while estimating a bid: {dual.message}")


def solve_by_structure(lp: HourlyProgramme, leeway: float = 1) -> np.ndarray | None:
    """Return an optimal x, or None if the method reaches no proof of optimality.

    Where there are many optima it returns a central one, and not an arbitrary corner. `leeway`
    multiplies the tolerances. A programme that is given only by its matrix goes to HiGHS.
    """
    if not isinstance(lp, HourlyProgramme):
        return solve_with_highs(lp)
    equations, emphasis = HourlyEquations(lp), _emphasis(lp)
    x, dual = np.zeros(len(lp.cost)), emphasis * lp.multipliers
    slack = np.maximum(-lp.floor, 0) + _START_INSIDE * np.abs(lp.floor).mean() + 1
    slack /= lp.multipliers
    residual = -slack - lp.floor  # Gx - s - h.
    scaling, pull, slack_step, dual_step = np.zeros((4, len(dual)))
    state = (slack, dual, scaling, residual, pull, slack_step, dual_step)
    complementarity, total_emphasis = kernels.advance(*state, 0.0, 0.0), emphasis.sum()

    def newton_step() -> tuple[np.ndarray, float, float, float]:
        """Set `slack_step` and `dual_step`. Return x's step, and what `complete_step` returns."""
        step = equations.solve(equations.multiply_transposed(pull) - lp.cost)
        equations.multiply(step, slack_step)
        return step, *kernels.complete_step(*state)

    for _iteration in range(_ITERATIONS):
        is_small = complementarity < leeway * _COMPLEMENTARITY * (1 + abs(lp.cost @ x))
        if is_small and _is_optimal(lp, equations, x, slack, dual, leeway):
            return x
        if not equations.factorise(scaling):
            return None

        # The predictor aims straight at s y = 0. The less of s y it would leave, the bolder the
        # corrector's aim, which is a point on the central path.
        change = newton_step()[-1]
        centre = (1 + change / complementarity) ** 3 * complementarity / total_emphasis
        kernels.correct(slack, slack_step, dual_step, emphasis, centre, pull)
        step, reach, dual_reach, _ = newton_step()

        x += _STEP * reach * step
        complementarity = kernels.advance(*state, _STEP * reach, _STEP * dual_reach)
    return None


def optimum(lp: HourlyProgramme, leeway: float = 1) -> np.ndarray:
    """Return an optimal x by the structure, or by HiGHS if that gives up."""
    found = solve_by_structure(lp, leeway)
    return solve_with_highs(lp) if found is None else found


def _is_optimal(
    lp: HourlyProgramme,
    equations: HourlyEquations,
    x: np.ndarray,
    slack: np.ndarray,
    dual: np.ndarray,
    leeway: float,
) -> bool:
    """Whether x and the duals are feasible and have one objective, which proves both optimal."""
    value = lp.cost @ x
    primal_residual = np.abs(equations.multiply(x, np.empty(len(slack))) - slack - lp.floor)
    dual_residual = np.abs(lp.cost - equations.multiply_transposed(dual))
    # A shared coefficient's residual is what is left of thousands of large terms.
    rounding = _CANCELLATION * equations.multiply_transposed(dual, absolute=True)
    return bool(
        abs(value - lp.floor @ dual) < leeway * _GAP * (1 + abs(value))
        and primal_residual.max() < leeway * _PRIMAL_RESIDUAL * (1 + np.abs(lp.floor).max())
        and (dual_residual < leeway * _DUAL_RESIDUAL * (1 + np.abs(lp.cost).max()) + rounding).all()
    )


def _emphasis(lp: HourlyProgramme) -> np.ndarray:
    """How firmly the central path keeps off each constraint: less so in hours that weigh little."""
    weight = np.maximum(lp.weight, np.append(0, lp.weight[:-1])) / lp.weight.max()
    hourly = np.tile(np.sqrt(np.maximum(weight, _LEAST_WEIGHT)), len(lp.term))
    return np.append(hourly, np.ones(len(lp.shared_rows)))
