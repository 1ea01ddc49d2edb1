"""How closely the equivalent market follows the real one, equations (27) and (28)."""

from itertools import product

import numpy as np
import pandas as pd

from flexbid.errors import FlexbidError
from flexbid.metrics import mape, r2
from flexbid.studies.equivalent_rival.aggregator.equivalent_market import BID_ROWS, replay
from flexbid.studies.equivalent_rival.aggregator.rival_model import FitRival
from flexbid.studies.equivalent_rival.aggregator.view import Aggregator, Record
from flexbid.studies.equivalent_rival.experiments.trial import Trial

STAGES = ("estimator", "predictor")
BID_SHIFTS_PERCENT = (-20, -10, -5, 0, 5, 10, 20)  # Of the true intercept.
_ZERO_DIGITS = 6  # A solver's zero is not exact, and would be a MAPE's denominator.


def errors_percent(own: Aggregator, real: Record, modelled: Record) -> dict[str, float]:
    """The MAPE of the award, of the own price and of all prices. Equations (27) and (28)."""
    award_mw, lmp = real.award_mw.round(_ZERO_DIGITS), real.lmp.round(_ZERO_DIGITS)
    return {
        "power": 100 * mape(award_mw, modelled.award_mw),
        "lmp": 100 * mape(lmp[:, own.bus], modelled.lmp[:, own.bus]),
        "all_lmp": 100 * mape(lmp, modelled.lmp),
    }


def scores(own: Aggregator, real: Record, modelled: Record) -> dict[str, float]:
    """The `errors_percent`, and what they can hide.

    An award at a limit hides a model's error, so `power_off_limits` leaves those hours
    out. A spread is the dearest bus's price less the cheapest's, which only congestion opens.
    A spread can open at the wrong buses, so `congestion_percent` is the share of the squared
    differences between buses' prices that the model explains: 100 if it has them all, and 0 if it
    has one price everywhere. `correlation` is that of the own price over the hours.
    """
    award_mw = real.award_mw.round(_ZERO_DIGITS)
    free = (award_mw > own.min_mw) & (award_mw < own.max_mw)
    prices = real.lmp[:, own.bus], modelled.lmp[:, own.bus]
    differences = real.lmp - real.lmp.mean(axis=1, keepdims=True)
    modelled_differences = modelled.lmp - modelled.lmp.mean(axis=1, keepdims=True)
    explained = r2(differences.round(_ZERO_DIGITS), modelled_differences)
    both_vary = all(np.ptp(price.round(_ZERO_DIGITS)) > 0 for price in prices)
    return errors_percent(own, real, modelled) | {
        "at_limit_percent": 100 * float(np.mean(~free)),
        "power_off_limits": 100 * mape(award_mw[free], modelled.award_mw[free])
        if free.any()
        else np.nan,
        "real_spread": float(np.ptp(real.lmp, axis=1).mean()),
        "spread": float(np.ptp(modelled.lmp, axis=1).mean()),
        "congestion_percent": 100 * explained,
        "correlation": float(np.corrcoef(*prices)[0, 1]) if both_vary else np.nan,
    }


def compare(
    trial: Trial, recipe: str, stage: str, shift_percent: float = 0
) -> tuple[Record, Record]:
    """The real and the equivalent market: past hours for the estimator, new for the predictor.

    The aggregator bids as it learned to, plus a shift that the model was not shown.
    """
    own, model = trial.market.aggregator, trial.model(recipe)
    hours = trial.past if stage == "estimator" else trial.test
    made = trial.play(hours)
    rival = model.estimate(made) if stage == "estimator" else model.predict(hours.remaining_load_mw)
    bids = made.own_bid + own.intercept * shift_percent / 100
    return trial.play(hours, bids), replay(own, rival, hours.remaining_load_mw, bids)


def model_errors(trial: Trial, shifted_stages: tuple[str, ...] = STAGES) -> pd.DataFrame:
    """A row for each recipe, stage and shift, with the mean awards and prices behind it."""
    own, rows = trial.market.aggregator, []
    for recipe, stage in product([*trial.models, "untrained"], STAGES):
        for shift in BID_SHIFTS_PERCENT if stage in shifted_stages else [0]:
            real, modelled = compare(trial, recipe, stage, shift)
            row: dict[str, object] = {"recipe": recipe, "stage": stage, "shift_percent": shift}
            row |= scores(own, real, modelled)
            for name, record in (("real", real), ("modelled", modelled)):
                row[f"{name}_mw"] = record.award_mw.mean()
                row[f"{name}_lmp"] = record.lmp[:, own.bus].mean()
            rows.append(row)
    return pd.DataFrame(rows)


def price_line(own: Aggregator, history: Record, hours: Record, degree: int = 1) -> Record:
    """A forecast of `hours` with no rival: each price is a polynomial in the remaining load."""
    line = np.polyfit(history.remaining_load_mw, history.lmp, degree)
    lmp = np.vander(hours.remaining_load_mw, degree + 1) @ line
    award_mw = own.award_mw(hours.own_bid, lmp[:, own.bus])
    return Record(hours.remaining_load_mw, hours.own_bid, award_mw, lmp)


def rival_errors(trial: Trial, name: str, fit: FitRival) -> pd.DataFrame:
    """A row like those of `reference_errors`, for a reader's own rival model."""
    own, real = trial.market.aggregator, trial.play(trial.test)
    rival = fit(own, trial.probed_history)(real.remaining_load_mw)
    if np.shape(rival) != (shape := (len(trial.test), len(BID_ROWS), len(own.network))):
        raise FlexbidError(f"{name} must predict bids of shape {shape}, not {np.shape(rival)}")
    predicted = replay(own, rival, real.remaining_load_mw, real.own_bid)
    return pd.DataFrame([{"recipe": name, "stage": "predictor"} | scores(own, real, predicted)])


def reference_errors(trial: Trial) -> pd.DataFrame:
    """The `scores` of two forecasts with no rival in them, and of one that knows every bid."""
    market, own = trial.market, trial.market.aggregator
    history, real = trial.play(trial.past), trial.play(trial.test)
    load_mw = real.remaining_load_mw
    forecasts = {
        "mean_price": price_line(own, history, real, degree=0),
        "straight_line": price_line(own, history, real),
    }
    forecasts["known_rivals"] = trial.play(market.expected_hours(load_mw), real.own_bid)
    return pd.DataFrame(
        {"recipe": name, "stage": "predictor"} | scores(own, real, forecast)
        for name, forecast in forecasts.items()
    )
