"""The best monthly contract by exact enumeration, which checks the MILP and serves long loops."""

import numpy as np
from numpy.typing import ArrayLike

from flexbid.studies.demand_bidding.programme import (
    BONUS_HIGH,
    BONUS_LOW,
    BONUS_SHARE,
    DEMAND_RATE_NTD_PER_KW,
    MINIMUM_CAPACITY_KW,
    PENALTY_SHARE,
    PERFECT_DEMAND_RATE_NTD_PER_KW,
    ROUNDING,
    Programme,
    counted_kw,
    settle,
)


def enumerate_capacity_kw(
    programme: Programme, reduction_kw: ArrayLike, price_ntd_per_kwh: ArrayLike, hours: ArrayLike
) -> np.ndarray:
    """Return the capacity that earns most in a month, by (1) or (9).

    The last axis runs over events, and any others over months. Reliable income is linear between
    two reductions and drops just above each, so the optimum is a reduction or the minimum.
    Aggregated income is a step function that rises only where an event enters the bonus band.
    """
    reduction, price = np.broadcast_arrays(counted_kw(programme, reduction_kw), price_ntd_per_kwh)
    steps = reduction if programme == "reliable" else reduction / BONUS_HIGH
    candidates = np.maximum(
        np.concatenate([np.zeros_like(steps[..., :1]), np.sort(steps)], axis=-1),
        MINIMUM_CAPACITY_KW[programme],
    )
    income = settle(programme, candidates, reduction[..., None, :], price[..., None, :], hours)
    best = np.take_along_axis(candidates, income.total_ntd.argmax(axis=-1)[..., None], -1)[..., 0]
    if programme == "reliable":
        return best
    return centre_of_bonus_band(reduction, settle(programme, best, reduction, price, hours).met)


def centre_of_bonus_band(reduction_kw: np.ndarray, met: np.ndarray) -> np.ndarray:
    """Return the geometric middle of all capacities that earn the bonus in the events `met`.

    They earn the same on the forecast, and the middle leaves most room for its error.
    """
    minimum = MINIMUM_CAPACITY_KW["aggregated"]
    lowest = np.maximum(np.where(met, reduction_kw, 0).max(axis=-1) / BONUS_HIGH, minimum)
    highest = np.where(met, reduction_kw, np.inf).min(axis=-1) / BONUS_LOW
    return np.where(met.any(axis=-1), np.maximum(np.sqrt(lowest * highest), minimum), minimum)


def income_by_capacity_ntd(
    programme: Programme,
    capacities_kw: np.ndarray,
    reduction_kw: np.ndarray,
    price_ntd_per_kwh: ArrayLike,
    hours: ArrayLike,
    won: ArrayLike = True,
) -> np.ndarray:
    """Return the total of `settle` as capacities by sampled months, for rising capacities.

    The reductions are samples by events. Each event is placed once among the capacities, and
    running sums then give every capacity's income, which is faster than settling each pair.
    """
    reduction = counted_kw(programme, reduction_kw)
    called = np.broadcast_to(won, reduction.shape).astype(float)
    rate = called * np.multiply(hours, price_ntd_per_kwh)
    energy = rate * reduction
    if programme == "aggregated":
        highest = reduction / (BONUS_LOW * (1 - ROUNDING))
        lowest = reduction / (BONUS_HIGH * (1 + ROUNDING))
        in_band = _sum_reaching(capacities_kw, highest, energy)
        in_band -= _sum_reaching(capacities_kw, lowest, energy)
        return energy.sum(axis=1) + BONUS_SHARE * in_band
    # With every event missed, (4) is a straight line in the capacity. An event that is met adds to
    # its level and its slope, and the smallest one also brings the step up to the higher rate (2).
    demand = called * DEMAND_RATE_NTD_PER_KW / np.maximum(called.sum(axis=1, keepdims=True), 1)
    smallest = np.arange(len(called)), np.where(called, reduction, np.inf).argmin(axis=1)
    demand[smallest] += called[smallest] * (PERFECT_DEMAND_RATE_NTD_PER_KW - DEMAND_RATE_NTD_PER_KW)
    income = _sum_reaching(capacities_kw, reduction, demand + PENALTY_SHARE * rate)
    income -= PENALTY_SHARE * rate.sum(axis=1)
    income *= capacities_kw[:, None]
    income += _sum_reaching(capacities_kw, reduction, (1 - PENALTY_SHARE) * energy)
    income += PENALTY_SHARE * energy.sum(axis=1)
    return income


def _sum_reaching(capacities: np.ndarray, limits: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each capacity and sample, add the values of the events whose limit is at least that."""
    samples, places = len(limits), len(capacities) + 1
    reached = np.searchsorted(capacities, limits, side="right")
    cell = reached * samples + np.arange(samples)[:, None]
    sums = np.bincount(cell.ravel(), values.ravel(), places * samples).reshape(places, samples)
    for place in range(places - 2, 0, -1):  # Row by row is several times faster than cumsum.
        sums[place] += sums[place + 1]
    return sums[1:]
