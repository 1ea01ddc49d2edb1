"""Contracts signed on forecasts and settled on outcomes, for the high-voltage customer."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexbid.errors import FlexbidError
from flexbid.studies.demand_bidding.contracts import enumerate_capacity_kw, income_by_capacity_ntd
from flexbid.studies.demand_bidding.history import months_of
from flexbid.studies.demand_bidding.params import Risk
from flexbid.studies.demand_bidding.programme import (
    BONUS_HIGH,
    MINIMUM_CAPACITY_KW,
    PROGRAMMES,
    Programme,
    allowed_bid,
    settle,
)

CANDIDATES = 300
SHARES = np.linspace(0.05, 1.5, 30)  # Of the paper's capacity: what `fixed_share` chooses from.
ERROR_LEVELS = (0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5)
# Errors are relative to the forecast, but a forecast near zero must not magnify them.
SMALLEST_SCALE = 0.25
_ROUNDING_NTD = 0.01

# A contract rule gets the programme, the coming month's `forecast_kw` and `bid_ntd_per_kwh`, and
# the past events with their outcomes too. It returns the capacity to sign, in kW.
ContractRule = Callable[[Programme, pd.DataFrame, pd.DataFrame], float]


class Outcomes(NamedTuple):
    """Sampled months, each array as samples by events."""

    reduction_kw: np.ndarray
    price_ntd_per_kwh: np.ndarray


def sample_outcomes(
    month: pd.DataFrame, past: pd.DataFrame, samples: int, rng: np.random.Generator
) -> Outcomes:
    """Sample the month's outcomes as its forecasts plus errors of past events.

    Price and reduction errors are drawn together. Errors of one month resemble each other, so a
    sample takes one past month's mean error and adds, for each event, how far some past event lay
    from its own month's mean.
    """
    past_kw, past_bid = past["forecast_kw"].to_numpy(), past["bid_ntd_per_kwh"].to_numpy()
    floor_kw = max(SMALLEST_SCALE * past_kw.mean(), 1.0)
    missed = (past["reduction_kw"].to_numpy() - past_kw) / past_kw.clip(floor_kw)
    errors = np.column_stack([missed, past["price_ntd_per_kwh"].to_numpy() - past_bid])
    months = months_of(past).asi8
    same_month = months[:, None] == months
    shared = same_month @ errors / same_month.sum(axis=1, keepdims=True)
    own = errors - shared
    drawn = rng.choice(shared, (samples, 1)) + rng.choice(own, (samples, len(month)))
    forecast = month["forecast_kw"].to_numpy()
    return Outcomes(
        (forecast + forecast.clip(floor_kw) * drawn[..., 0]).clip(0),
        allowed_bid(month["bid_ntd_per_kwh"].to_numpy() + drawn[..., 1]),
    )


def cvar(income: np.ndarray, tail: float) -> np.ndarray:
    """Return the mean of the worst `tail` (a share) of the samples on the last axis."""
    worst = _samples_in(tail, income)
    return np.partition(income, worst - 1)[..., :worst].mean(axis=-1)


def _samples_in(tail: float, income: np.ndarray) -> int:
    return max(round(tail * income.shape[-1]), 1)


def candidate_capacities_kw(
    programme: Programme, reduction_kw: np.ndarray, count: int = CANDIDATES
) -> np.ndarray:
    """Return evenly spaced whole kilowatts, from the minimum to the most that could pay."""
    minimum = MINIMUM_CAPACITY_KW[programme]
    largest = reduction_kw.max() / (1 if programme == "reliable" else BONUS_HIGH)
    return np.unique(np.ceil(np.linspace(minimum, max(minimum, largest), count)))


def risk_aware_capacities_kw(
    programme: Programme, outcomes: Outcomes, hours: ArrayLike, tail: float
) -> dict[str, float]:
    """Return the capacities with the best mean income and the best CVaR over sampled months."""
    candidates = candidate_capacities_kw(programme, outcomes.reduction_kw)
    income = income_by_capacity_ntd(programme, candidates, *outcomes, hours)
    best_mean = income.mean(axis=1).argmax()
    # No capacity's CVaR exceeds its mean in another's worst samples, which rules most of them out.
    worst = income[best_mean].argsort()[: _samples_in(tail, income)]
    at_most = income[:, worst].mean(axis=1)
    possible = at_most >= cvar(income[at_most.argmax()], tail) - _ROUNDING_NTD
    return {
        "risk_aware": float(candidates[best_mean]),
        "cvar": float(candidates[possible][cvar(income[possible], tail).argmax()]),
    }


def split_by_month(events: pd.DataFrame) -> list[pd.DataFrame]:
    """Return a table for each month that has events, in order."""
    return [month for _, month in events.groupby(months_of(events))]


def paper_capacity_kw(programme: Programme, month: pd.DataFrame, hours: int) -> float:
    """Return the paper's capacity for a month: the best if its forecasts come true."""
    forecast = month["forecast_kw"].to_numpy(), month["bid_ntd_per_kwh"].to_numpy()
    return float(enumerate_capacity_kw(programme, *forecast, _hours_of(month, hours)))


def share_of_capacity_kw(programme: Programme, share: ArrayLike, capacity_kw: float) -> np.ndarray:
    """Return a share of a capacity, but no less than the programme's minimum."""
    return np.maximum(np.multiply(share, capacity_kw), MINIMUM_CAPACITY_KW[programme])


def best_fixed_share(programme: Programme, past: pd.DataFrame, hours: int) -> float:
    """Return the share of the paper's capacity that would have earned most in the past months."""
    income = np.zeros(len(SHARES))
    for month in split_by_month(past):
        signed = share_of_capacity_kw(programme, SHARES, paper_capacity_kw(programme, month, hours))
        actual = month["reduction_kw"], month["price_ntd_per_kwh"]
        income += settle(programme, signed, *actual, _hours_of(month, hours)).total_ntd
    return float(SHARES[income.argmax()])


def month_rng(month: pd.DataFrame, seed: int) -> np.random.Generator:
    """Return the month's own random stream, so that its samples depend on no other month."""
    return np.random.default_rng([seed, 4, month.index[0].year, month.index[0].month])


def settle_month(
    month: pd.DataFrame,
    past: pd.DataFrame,
    hours: int,
    risk: Risk,
    seed: int,
    rules: Mapping[str, ContractRule] | None = None,
    shares: Mapping[Programme, float] | None = None,
) -> pd.DataFrame:
    """Sign each contract for one month, and return a row for each programme and strategy.

    A contract is settled on the month's record, and on fresh samples that it was not chosen on.
    `rules` are further contracts. `shares` saves finding `best_fixed_share` again each month.
    """
    rng, duration = month_rng(month, seed), _hours_of(month, hours)
    planning, fresh = (sample_outcomes(month, past, risk.samples, rng) for _ in range(2))
    forecast = month["forecast_kw"].to_numpy(), month["bid_ntd_per_kwh"].to_numpy()
    actual = month["reduction_kw"].to_numpy(), month["price_ntd_per_kwh"].to_numpy()
    rows = []
    for programme in PROGRAMMES:
        paper_kw = paper_capacity_kw(programme, month, hours)
        share = shares[programme] if shares else best_fixed_share(programme, past, hours)
        capacities = {
            "minimum": MINIMUM_CAPACITY_KW[programme],
            "point_forecast": paper_kw,
            "fixed_share": float(share_of_capacity_kw(programme, share, paper_kw)),
            **risk_aware_capacities_kw(programme, planning, duration, risk.cvar_tail),
            "hindsight": float(enumerate_capacity_kw(programme, *actual, duration)),
        }
        for name, rule in (rules or {}).items():
            capacities[name] = _ask_rule(name, rule, programme, month, past)
        foreseen = enumerate_capacity_kw(programme, *fresh, duration)
        for strategy, capacity in capacities.items():
            promised = settle(programme, capacity, *forecast, duration)
            settled = settle(programme, capacity, *actual, duration)
            signed = foreseen if strategy == "hindsight" else capacity
            income = settle(programme, signed, *fresh, duration).total_ntd
            rows.append(
                {
                    "programme": programme,
                    "strategy": strategy,
                    "month": f"{month.index[0]:%Y-%m}",
                    "capacity_kw": capacity,
                    "promised_ntd": float(promised.total_ntd),
                    "settled_ntd": float(settled.total_ntd),
                    "events_met": int(settled.met.sum()),
                    "fresh_mean_ntd": income.mean(),
                    "fresh_cvar_ntd": float(cvar(income, risk.cvar_tail)),
                }
            )
    return pd.DataFrame(rows)


def settle_year(
    events: pd.DataFrame,
    past: pd.DataFrame,
    hours: int,
    risk: Risk,
    seed: int,
    rules: Mapping[str, ContractRule] | None = None,
) -> pd.DataFrame:
    """Return the rows of `settle_month` for all of `events`, by programme, strategy and month."""
    shares = {programme: best_fixed_share(programme, past, hours) for programme in PROGRAMMES}
    rows = pd.concat(
        settle_month(month, past, hours, risk, seed, rules, shares)
        for month in split_by_month(events)
    )
    return rows.set_index(["programme", "strategy", "month"]).sort_index()


def _hours_of(events: pd.DataFrame, hours: int) -> np.ndarray:
    """Measured events bring their own durations."""
    return np.asarray(events.get("hours", hours))


def _ask_rule(
    name: str, rule: ContractRule, programme: Programme, month: pd.DataFrame, past: pd.DataFrame
) -> float:
    answer = rule(programme, month[["forecast_kw", "bid_ntd_per_kwh"]], past.copy())
    if not isinstance(answer, Real) or not np.isfinite(float(answer)):
        raise FlexbidError(
            f"the contract {name!r} must return one finite capacity in kW, and for "
            f"{month.index[0]:%Y-%m} it returned {answer!r}"
        )
    return max(float(answer), MINIMUM_CAPACITY_KW[programme])


def income_against_error(events: pd.DataFrame, hours: int, risk: Risk, seed: int) -> pd.DataFrame:
    """Return the paper's mean income in NT$ when forecasts are the record plus normal noise.

    The rows are the noise's standard deviation relative to the record, and the columns the two
    programmes.
    """
    income = np.zeros((len(ERROR_LEVELS), len(PROGRAMMES)))
    rng = np.random.default_rng([seed, 5])
    for month in split_by_month(events):
        actual, price = month["reduction_kw"].to_numpy(), month["price_ntd_per_kwh"].to_numpy()
        noise = rng.standard_normal((risk.samples, len(actual)))  # The same draws at each level.
        for row, column in np.ndindex(income.shape):
            programme, forecast = PROGRAMMES[column], actual * (1 + ERROR_LEVELS[row] * noise)
            signed = enumerate_capacity_kw(programme, forecast.clip(0), price, hours)
            income[row, column] += settle(programme, signed, actual, price, hours).total_ntd.mean()
    return pd.DataFrame(income, pd.Index(ERROR_LEVELS, name="relative_error"), list(PROGRAMMES))
