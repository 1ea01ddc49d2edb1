"""Homes' preferences: drawn from normal distributions, and corrected from past events, (13)-(15).

A preference array has the incentive and the time preference on its last axis.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from flexbid.metrics import mape
from flexbid.studies.demand_bidding.fuzzy import INPUT_PEAKS, memberships, reduction_share
from flexbid.studies.demand_bidding.params import Homes
from flexbid.studies.demand_bidding.programme import PRICE_CAP_NTD_PER_KWH

GRID_POINTS = 101
_EQUAL_ERROR, _ROUNDING = 1e-9, 1e-6
# How the modelled homes behave. People do only in part what they tell a survey.
SURVEY_CORRELATION = 0.5
METERING_ERROR = 0.05
EVENT_SDS = (0.0, 0.05, 0.1, 0.2)


def stated_preferences(homes: Homes, seed: int) -> np.ndarray:
    """Draw the centre of each home's distribution, as a survey would give it."""
    rng = np.random.default_rng([seed, 1])
    return rng.normal(homes.preference_mean, homes.preference_sd, (homes.count, 2)).clip(0, 1)


def shares_at(preferences: np.ndarray, price_ntd_per_kwh: np.ndarray) -> np.ndarray:
    """Return the shares shed, as homes by events, with each home at one pair of preferences."""
    level = price_ntd_per_kwh / PRICE_CAP_NTD_PER_KWH
    return reduction_share(level, preferences[:, :1], preferences[:, 1:])


def draw_shares(
    preferences: np.ndarray,
    price_ntd_per_kwh: np.ndarray,
    event_sd: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the shares shed, as homes by events, with preferences drawn afresh for each event."""
    shape = (len(preferences), len(price_ntd_per_kwh), 2)
    drawn = rng.normal(preferences[:, None], event_sd, shape)
    return reduction_share(price_ntd_per_kwh / PRICE_CAP_NTD_PER_KWH, drawn[..., 0], drawn[..., 1])


def correct_preferences(
    current: np.ndarray, price_ntd_per_kwh: np.ndarray, actual_share: np.ndarray
) -> np.ndarray:
    """Return the preferences that best explain each home's past shares, by (13)-(15).

    `actual_share` is homes by events. The whole unit square is searched in steps of 0.01. The
    home's load cancels in (13), so shares stand for reductions. Events with no record or no
    reduction have no percentage error and are left out. Many pairs can fit equally well: the one
    nearest to the current setting wins.
    """
    axis = np.linspace(0, 1, GRID_POINTS)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    forecast = shares_at(grid, price_ntd_per_kwh)
    # A share is linear in the price between the three peaks, so any sum of shares is quick to find.
    at_peaks = shares_at(grid, PRICE_CAP_NTD_PER_KWH * INPUT_PEAKS)
    levels = memberships(price_ntd_per_kwh / PRICE_CAP_NTD_PER_KWH)
    corrected = current.copy()
    for home, actual in enumerate(actual_share):
        if (scored := actual > 0).any():
            # The sum of percentage errors is a city-block distance with weights 1 / actual.
            weights = np.divide(1, actual, where=scored, out=np.zeros(len(actual)))
            errors_of = partial(cdist, [np.where(scored, actual, 0)], metric="cityblock", w=weights)
            # It is at least the size of the signed errors' sum, which rules out most of the grid.
            at_least = np.abs(at_peaks @ (weights @ levels) - scored.sum())
            reached = errors_of(forecast[[at_least.argmin()]]).item()
            possible = np.flatnonzero(at_least <= reached + _ROUNDING * (1 + reached))
            (error,) = errors_of(forecast[possible])
            best = grid[possible[error <= error.min() + _EQUAL_ERROR]]
            corrected[home] = best[np.square(best - current[home]).sum(axis=1).argmin()]
    return corrected


@dataclass(frozen=True)
class Correction:
    """The corrected preferences, and how well they forecast later events."""

    preferences: pd.DataFrame  # Corrected, by home.
    mape: dict[str, float]  # On the later events, by forecast.
    fitted_events: int
    scored_events: int


def evaluate_correction(
    stated: np.ndarray, price_ntd_per_kwh: np.ndarray, actual_share: pd.DataFrame, fitted: int
) -> Correction:
    """Fit on the first `fitted` events of a homes-by-events table, and score on the rest."""
    past, later = np.split(actual_share.to_numpy(), [fitted], axis=1)
    past_price, later_price = np.split(price_ntd_per_kwh, [fitted])
    corrected = correct_preferences(stated, past_price, past)
    before = shares_at(stated, later_price)
    own_mean = pd.DataFrame(past).mean(axis=1).to_numpy()[:, None]
    forecasts = {
        "before": before,
        "after": shares_at(corrected, later_price),
        "own_mean": np.where(np.isnan(own_mean), before, own_mean),
    }
    return Correction(
        pd.DataFrame(corrected, actual_share.index, ["incentive_preference", "time_preference"]),
        {name: mape(later, forecast) for name, forecast in forecasts.items()},
        fitted,
        len(later_price),
    )


def modelled_correction(
    event_sd: float, homes: Homes, past_price: np.ndarray, later_price: np.ndarray, seed: int
) -> Correction:
    """Try the correction on modelled homes, whose true preferences only partly match the survey."""
    rng = np.random.default_rng([seed, 2])
    stated = stated_preferences(homes, seed)
    unexplained_sd = homes.preference_sd * np.sqrt(1 - SURVEY_CORRELATION**2)
    expected = homes.preference_mean + SURVEY_CORRELATION * (stated - homes.preference_mean)
    true = rng.normal(expected, unexplained_sd).clip(0, 1)
    price = np.concatenate([past_price, later_price])
    actual = draw_shares(true, price, event_sd, rng)
    actual *= rng.lognormal(0, METERING_ERROR, actual.shape)
    table = pd.DataFrame(actual).rename_axis("home")
    result = evaluate_correction(stated, price, table, len(past_price))
    later = actual[:, len(past_price) :]
    result.mape["true_preferences"] = mape(later, shares_at(true, later_price))
    return result


def correction_trials(
    homes: Homes, past_price: pd.Series, later_price: pd.Series, seed: int
) -> dict[float, Callable[[], Correction]]:
    """Return a job that tries the correction, for each size of variation between events."""
    past, later = past_price.to_numpy()[-len(later_price) :], later_price.to_numpy()
    return {
        spread: partial(modelled_correction, spread, homes, past, later, seed)
        for spread in sorted({*EVENT_SDS, homes.event_sd})
    }


def recorded_correction(records: pd.DataFrame, homes: Homes) -> Correction:
    """Fit the correction on the earlier half of measured events, and score it on the later."""
    share = records.assign(share=records["reduction_kw"] / records["controllable_kw"])
    actual = share.pivot(index="home", columns="day", values="share")
    price = records.groupby("day")["price_ntd_per_kwh"].first().to_numpy()
    stated = np.full((len(actual), 2), homes.preference_mean)
    return evaluate_correction(stated, price, actual, len(price) // 2)
