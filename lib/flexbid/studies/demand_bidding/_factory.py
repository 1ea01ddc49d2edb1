"""A model of the high-voltage customer: its chillers' load, and how it responds to an event."""

import numpy as np
import pandas as pd

from flexbid.clock import by_day_and_hour, daily_mean

BLOCK_DAYS = 14
# The price at which the customer gives up 1 - 1/e of its cooling: about the retail peak rate.
RESPONSE_PRICE_NTD_PER_KWH = 4.0
HOT_ABOVE_C = 25.0
SHARE_LOST_PER_DEGREE = 0.02
EXECUTION_ERROR = 0.1


def _features(temperature_c: pd.Series, measured_c: pd.Series) -> np.ndarray:
    # A parabola must not be followed beyond the temperatures it was fitted on.
    degrees = temperature_c.clip(measured_c.min(), measured_c.max())
    weekend = pd.DatetimeIndex(temperature_c.index).day_of_week >= 5
    return np.column_stack([np.ones(len(degrees)), degrees, degrees**2, weekend])


def replay_chiller_kw(
    plant: pd.DataFrame, temperature_c: pd.Series, rng: np.random.Generator
) -> pd.DataFrame:
    """The measured plant under other days' temperatures, as days by hours.

    Each hour's log load is fitted to the day's temperature and kind. What the fit leaves is
    replayed in blocks of consecutive measured days, which keeps the plant's own swings.
    """
    log_load = np.log(by_day_and_hour(plant["load_kw"]).dropna())
    measured_c = daily_mean(plant["temperature_c"]).reindex(log_load.index)
    features = _features(measured_c, measured_c)
    coefficients = np.linalg.lstsq(features, log_load)[0]
    residuals = log_load.to_numpy() - features @ coefficients
    starts = rng.integers(len(residuals) - BLOCK_DAYS + 1, size=len(temperature_c))
    replayed = np.add.outer(starts, np.arange(BLOCK_DAYS)).ravel()[: len(temperature_c)]
    fitted = _features(temperature_c, measured_c) @ coefficients
    return pd.DataFrame(np.exp(fitted + residuals[replayed]), temperature_c.index)


def shed_share(
    price_ntd_per_kwh: pd.Series, temperature_c: pd.Series, rng: np.random.Generator
) -> pd.Series:
    """Draw the share of its chillers' load that the factory would shed on each day.

    It sheds more at a high price and less in heat, and never quite as planned.
    """
    willing = 1 - np.exp(-price_ntd_per_kwh / RESPONSE_PRICE_NTD_PER_KWH)
    able = 1 - SHARE_LOST_PER_DEGREE * (temperature_c - HOT_ABOVE_C).clip(lower=0)
    planned = (willing * able).reindex(price_ntd_per_kwh.index)
    return (planned * rng.lognormal(0, EXECUTION_ERROR, len(planned))).clip(0, 1)
