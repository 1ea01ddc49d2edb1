"""Speed of the homes' fuzzy system, against scikit-fuzzy.

Both must give the same shares to 1e-6. Our rules amount to linear interpolation in a table, which
SciPy does for us, and which is far cheaper than scikit-fuzzy's general inference.
"""

import time
from collections.abc import Callable
from itertools import product

import numpy as np
import skfuzzy
from skfuzzy import control

from flexbid.studies.demand_bidding.fuzzy import OUTPUT_CENTRES, RULES, reduction_share

INPUTS = ("price", "incentive", "time")
LEVELS = ("low", "medium", "high")
BAND_HALF_WIDTH = 0.05
EDGE_WIDTH = 1e-9  # The library's sets are polylines, so a band's edge cannot be vertical.


def peer_inference() -> Callable[..., np.ndarray]:
    """The same system in scikit-fuzzy's control API, set up for speed.

    It is built once, takes whole arrays, keeps no cache, and its universes hold only the corners
    of the sets.
    """
    inputs = [control.Antecedent(np.array([0, 0.5, 1]), name) for name in INPUTS]
    for variable in inputs:
        variable.automf(names=list(LEVELS))
    outer = BAND_HALF_WIDTH + EDGE_WIDTH
    bands = np.add.outer(OUTPUT_CENTRES, [-outer, -BAND_HALF_WIDTH, BAND_HALF_WIDTH, outer])
    share = control.Consequent(bands.ravel(), "share")
    share.accumulation_method = np.add
    for number, corners in enumerate(bands):
        share[f"band {number}"] = skfuzzy.trapmf(share.universe, corners)
    price, incentive, moment = inputs
    rules = [
        control.Rule(
            price[LEVELS[i]] & incentive[LEVELS[j]] & moment[LEVELS[k]],
            share[f"band {RULES[i, j, k]}"],
            and_func=np.multiply,
        )
        for i, j, k in product(range(3), repeat=3)
    ]
    simulation = control.ControlSystemSimulation(control.ControlSystem(rules), cache=False)

    def infer(*values: np.ndarray) -> np.ndarray:
        simulation.inputs(dict(zip(INPUTS, values, strict=True)))
        simulation.compute()
        return simulation.output["share"]

    return infer


def _timed(infer: Callable[..., np.ndarray], values: np.ndarray, repeats: int) -> float:
    """Return the CPU seconds of one call, after checking its answer against ours."""
    start = time.process_time()
    for _ in range(repeats):
        shares = infer(*values)
    seconds = (time.process_time() - start) / repeats
    if (gap := np.abs(shares - reduction_share(*values)).max()) > 1e-6:
        raise AssertionError(f"a peer differs by up to {gap:.3g}")
    return seconds


def measure(inferences: int = 10_000, repeats: int = 500) -> dict:
    """CPU seconds for the same inputs."""
    values = np.random.default_rng(0).random((3, inferences))
    return {
        "task": f"{inferences:,} inferences",
        "ours_seconds": _timed(reduction_share, values, repeats),
        "peer_seconds": _timed(peer_inference(), values, 1),
        "peer": f"scikit-fuzzy {skfuzzy.__version__}, control API on arrays",
    }
