"""Problems (1), (5) and (6) in smaller forms that have the same optima as those of `reference`.

The paper's programmes have variables for every block in every hour. Here the blocks are summed or
eliminated, as each function explains, which leaves two variables an hour in step 1 and four in
step 2. Each is written as an `HourlyProgramme`, whose rules all read "terms >= floor".
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize, sparse

from flexbid.errors import FlexbidError
from flexbid.studies.inverse_bid.bid import (
    HOURS,
    Bid,
    Limits,
    Sample,
    Utility,
    fill_blocks,
    without_rounding,
)
from flexbid.studies.inverse_bid.programme import LINK, PREVIOUS_LINK, HourlyProgramme, Rule, Terms

Solve = Callable[[HourlyProgramme], np.ndarray]
_LIMITS = ("minimum", "maximum", "pickup", "dropoff")
_RAMP_ROUNDING_KW = 1e-9  # Keeps a bid with a single feasible path feasible in floating point.
_NO_WEIGHT = 1e-8  # Relative to the heaviest hour. A lighter one is lost in the solver's rounding.
# These two only set where the solver starts: see `Rule.multiplier`.
_SMALL_BLOCK, _MARGIN_DUAL_BLOCKS = 0.05, 200


def respond(bid: Bid, price_per_mwh: np.ndarray) -> np.ndarray:
    """Return the load in kW that maximises the pool's welfare at each period's price: (1)."""
    (periods, blocks), limits = bid.utility_per_mwh.shape, bid.limits
    surplus = bid.utility_per_mwh - price_per_mwh[:, None]
    base_rise = np.diff(limits.minimum_kw)  # The minimum's own rise uses up part of each ramp.
    room_up = limits.pickup_limit_kw[1:] - base_rise + _RAMP_ROUNDING_KW
    room_down = limits.dropoff_limit_kw[1:] + base_rise + _RAMP_ROUNDING_KW
    wanted_kw = bid.block_kw * (surplus > 0).sum(axis=1)
    if (np.diff(wanted_kw) <= room_up).all() and (-np.diff(wanted_kw) <= room_down).all():
        return limits.minimum_kw + wanted_kw  # No ramp binds, so each period is on its own.

    totals = sparse.kron(sparse.eye_array(periods), np.ones((1, blocks)), format="csr")
    result = optimize.milp(
        -surplus.ravel(),
        constraints=optimize.LinearConstraint(totals[1:] - totals[:-1], -room_down, room_up),
        bounds=optimize.Bounds(0, np.repeat(bid.block_kw, blocks)),
        options={"presolve": False},  # It misjudges bids whose limits leave a single path.
    )
    if not result.success:
        raise FlexbidError(f"the bid could not be cleared: {result.message}")
    return limits.minimum_kw + result.x.reshape(periods, blocks).sum(axis=1)


def fit_limits(sample: Sample, penalty: float, solve: Solve) -> Limits:
    """Return the coefficients of the limits and ramps, in kW for each feature: step 1, (5)."""
    width = HOURS + sample.features.scaled.shape[1]
    return Limits(*solve(limits_programme(sample, penalty))[: 4 * width].reshape(4, width))


def limits_programme(sample: Sample, penalty: float) -> HourlyProgramme:
    """Write the half of problem (5) that fixes the limits. `penalty` is the paper's L.

    Problem (5) falls into two halves that share no variable. One holds the limits, the consumption
    and the errors; the other holds the utilities and the multipliers. Step 2 replaces all that the
    second half finds, so only the first is solved. In it the blocks appear only as their sum, and
    one consumption for each hour stands for them. That consumption is the programme's link.
    """
    features, weight, load_kw = sample.features, _significant(sample.weight), sample.load_kw
    slopes = features.scaled.shape[1]
    width = HOURS + slopes
    columns: dict[str, np.ndarray | int] = {}
    affine = {}
    for number, name in enumerate(_LIMITS):
        columns[name] = number * width + features.hour
        columns |= {f"{name} {i}": number * width + HOURS + i for i in range(slopes)}
        affine[name] = {name: 1.0} | {f"{name} {i}": z for i, z in enumerate(features.scaled.T)}

    later, scored = np.arange(len(weight)) > 0, weight > 0
    rules = [
        Rule({LINK: 1, **_times(-1, affine["minimum"])}),  # (1e)
        Rule({LINK: -1, **affine["maximum"]}),  # (1d)
        Rule({LINK: -1, PREVIOUS_LINK: 1, **affine["pickup"]}, 0, later),  # (1b)
        Rule({LINK: 1, PREVIOUS_LINK: -1, **affine["dropoff"]}, 0, later),  # (1c)
        Rule({"error": 1, LINK: -1}, -load_kw, scored),  # (4b): the error is at least the excess,
        Rule({"error": 1, LINK: 1}, load_kw, scored),  # and at least the shortfall.
    ]
    # (5a) charges L for each kW between the limits, and for each kW of either ramp.
    z = features.matrix()
    span, ramp = penalty * weight @ z, penalty * (weight * later) @ z
    cost = np.concatenate([-span, span, ramp, ramp, np.zeros(3 * slopes)])
    return HourlyProgramme(rules, columns, ["error"], weight, cost, _robust_rows(slopes))


def _robust_rows(slopes: int) -> np.ndarray:
    """Keep three affine functions non-negative for any features from 0 to 1: (7) to (9).

    They are the minimum, the maximum less the minimum, and the sum of the two ramps. Such a
    function is lowest where the features with a negative slope are 1 and the others 0. So each
    slope gets a variable n >= max(0, -slope), and each hour's intercept must cover the sum of n.
    The columns are the four limits' coefficients, and then the three functions' n.
    """
    functions = np.array([[1, 0, 0, 0], [-1, 1, 0, 0], [0, 0, 1, 1]])
    covers = np.vstack([-np.ones((HOURS, slopes)), np.eye(slopes)])
    return np.block(
        [
            [np.kron(functions, np.eye(HOURS + slopes)), np.kron(np.eye(3), covers)],
            [np.zeros((3 * slopes, 4 * (HOURS + slopes))), np.eye(3 * slopes)],
        ]
    )


def fit_utility(sample: Sample, limits: Limits, blocks: int, solve: Solve) -> Utility:
    """Return the utilities under which the measured load is most nearly optimal: step 2, (6).

    `limits` holds a value for each hour of the sample.
    """
    width = HOURS + sample.features.scaled.shape[1]
    if not (_significant(sample.weight) * _block_kw(limits, blocks)).any():
        # No price moves such a bid, so every utility is optimal.
        return Utility(np.full(blocks, np.median(sample.price_per_mwh)), np.zeros(width))
    found = solve(utility_programme(sample, limits, blocks))
    shifts = np.append(0, found[blocks : blocks + width - 1])
    return Utility(np.diff(found[:blocks], prepend=0), shifts)


def utility_programme(sample: Sample, limits: Limits, blocks: int) -> HourlyProgramme:
    """Write problem (6), which minimises the weighted sum of the hours' duality gaps.

    An hour's gap is the best welfare that the pool could have had, plus the worth of its ramps,
    less the welfare of what it took.

    The multipliers of the blocks can be eliminated. Call an hour's *margin* its utility's shift,
    less its price, less its ramps' multipliers. Block b is worth taking if its intercept plus the
    margin is positive. The intercepts fall, so the best choice is the first k blocks for some k,
    and is worth A_k + k margin for each kW of block size, with A_k the sum of the first k
    intercepts. The best welfare is the largest of these B + 1 lines, and the A_k are the unknowns.

    At most one of an hour's two ramp multipliers need be positive, so one free variable stands for
    the pick-up multiplier less the drop-off multiplier. An hour's link is that of the next hour.
    """
    features, weight, price = sample.features, _significant(sample.weight), sample.price_per_mwh
    slopes = features.scaled.shape[1]
    size = _block_kw(limits, blocks)

    # The shared variables are A_1 to A_B, the shifts of hours 1 to 23, and the slopes. Hour 0 has
    # no shift, because the intercepts stand for it.
    sums = [f"sum {count}" for count in range(1, blocks + 1)]
    columns: dict[str, np.ndarray | int] = {name: place for place, name in enumerate(sums)}
    columns["hour"] = blocks + np.maximum(features.hour - 1, 0)
    columns |= {f"slope {i}": blocks + HOURS - 1 + i for i in range(slopes)}
    shift = {"hour": 1.0 * (features.hour > 0)}
    shift |= {f"slope {i}": z for i, z in enumerate(features.scaled.T)}
    intercepts = np.eye(blocks) - np.eye(blocks, k=-1)  # Turns the sums into the intercepts.

    filled = fill_blocks(limits, sample.load_kw, blocks) * (size > 0)[:, None]
    taken_kw = filled.sum(axis=1)
    utility_taken = _times(taken_kw, shift)
    # Blocks fill in order, so what was taken is worth a blend of two neighbouring sums.
    by_sum = np.round(filled @ intercepts, 12)
    largest_first = np.argsort(-np.abs(by_sum), axis=1, kind="stable")
    for rank, place in enumerate(largest_first[:, :2].T):
        columns[f"taken {rank}"] = place
        utility_taken[f"taken {rank}"] = by_sum[np.arange(len(place)), place]

    hour = np.arange(len(size))
    has_ramp, has_next = 1.0 * (hour > 0), 1.0 * (hour < hour[-1])
    scored, elastic = weight > 0, weight * size > 0
    base_rise = np.diff(limits.minimum_kw, prepend=0)
    margin = {"margin": 1, PREVIOUS_LINK: has_ramp, LINK: -has_next, **_times(-1, shift)}
    lines = [{"best": 1, name: -1, "margin": -count} for count, name in enumerate(sums, 1)]
    usual_kw = size + _SMALL_BLOCK * (size.mean() or 1)  # These rules' duals are amounts of load.
    rules = [
        Rule(margin, -price, elastic, _MARGIN_DUAL_BLOCKS * usual_kw),  # (6d)
        Rule({"best": 1}, 0, elastic, usual_kw),  # Taking no block is worth nothing.
        *(Rule(line, 0, elastic, usual_kw) for line in lines),
        Rule({"gap": 1}, 0, scored),
    ]
    # (6b) and (6c), once for each sign of the ramp multiplier. The larger of the two binds.
    for ramp_kw in (limits.pickup_limit_kw, -limits.dropoff_limit_kw):
        room_kw = without_rounding(ramp_kw - base_rise) * has_ramp
        terms = {"gap": 1, "best": -size, PREVIOUS_LINK: -room_kw}
        rules.append(Rule({**terms, **utility_taken}, taken_kw * price, scored))

    shared = blocks + HOURS - 1 + slopes
    falling = np.pad(-np.diff(intercepts, axis=0), ((0, 0), (0, shared - blocks)))  # (6e)
    own = ["gap", "best", "margin"]
    return HourlyProgramme(rules, columns, own, weight, np.zeros(shared), falling)


def _block_kw(limits: Limits, blocks: int) -> np.ndarray:
    return without_rounding((limits.maximum_kw - limits.minimum_kw) / blocks)


def _times(factor: np.ndarray | float, terms: Terms) -> dict[str, np.ndarray | float]:
    return {name: factor * coefficient for name, coefficient in terms.items()}


def _significant(weight: np.ndarray) -> np.ndarray:
    return np.where(weight > _NO_WEIGHT * weight.max(), weight, 0)
