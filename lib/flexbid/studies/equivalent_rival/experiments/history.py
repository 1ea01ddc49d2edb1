"""A real history: fit on its earlier hours, score the later ones, and bid for the next."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from flexbid.errors import FlexbidError
from flexbid.metrics import mae
from flexbid.studies.equivalent_rival.aggregator.bid_search import best_bids
from flexbid.studies.equivalent_rival.aggregator.controls import constant_shade, fit_untrained
from flexbid.studies.equivalent_rival.aggregator.equivalent_market import replay
from flexbid.studies.equivalent_rival.aggregator.improved import fit_improved
from flexbid.studies.equivalent_rival.aggregator.published import fit_published
from flexbid.studies.equivalent_rival.aggregator.rival_model import FitRival
from flexbid.studies.equivalent_rival.aggregator.view import Aggregator, Record
from flexbid.studies.equivalent_rival.experiments.accuracy import errors_percent, price_line
from flexbid.studies.equivalent_rival.experiments.trial import Seed
from flexbid.studies.equivalent_rival.market import Market
from flexbid.studies.equivalent_rival.network import Grid
from flexbid.studies.equivalent_rival.params import Params

_KEY = "equivalent_rival.history.demand"
_LARGEST_MISMATCH = 0.1  # Between the awards and those that the bids imply, over the mean award.


@dataclass(frozen=True)
class HistoryResults:
    """What the models make of a real history."""

    own: Aggregator
    fitted_hours: int
    bids_vary: bool  # If not, the history says nothing of how the price answers a bid.
    scores: pd.DataFrame  # A row for each model, with its errors in the held-out hours.
    held_out: pd.DataFrame  # The own price in each held-out hour: `real`, and by model.
    chosen: str  # The rival model with the least error in the own price.
    shade: float  # The constant shade, as a share of the true intercept.
    next_bids: pd.DataFrame | None  # A row for each next hour.


def history_table(own: Aggregator, record: Record) -> pd.DataFrame:
    """A record in the columns that `data.history` reads."""
    columns = {
        "remaining_load_mw": record.remaining_load_mw,
        "bid": record.own_bid,
        "award_mw": record.award_mw,
    }
    prices = {f"price_{bus}": record.lmp[:, at] for at, bus in enumerate(own.network.buses)}
    return pd.DataFrame(columns | prices)


def aggregator_and_record(
    history: pd.DataFrame, grid: Grid, market: Market, params: Params
) -> tuple[Aggregator, Record]:
    """The aggregator and the latest hours of the `history` dataset, checked against each other.

    The demand curve is `params.history.demand`, or else that of the market's aggregator. A history
    with a single price gives a market of one bus.
    """
    history, own = history.tail(params.history.latest_hours), market.aggregator
    bus: int | None = int(own.network.buses[own.bus])
    if demand := params.history.demand:
        own = Aggregator(grid, 0, demand.intercept, -demand.slope, demand.min_mw, demand.max_mw)
        bus = demand.bus
    prices = history.filter(regex="^price")
    if len(prices.columns) == 1:
        if bus is not None and prices.columns[0] not in ("price", f"price_{bus}"):
            raise FlexbidError(
                f"{_KEY}: the aggregator is at bus {bus}, but the history's only price is "
                f"{prices.columns[0]}"
            )
        own = replace(own, network=Grid.one_bus(), bus=0)
    elif bus is None or bus not in grid.buses:
        raise FlexbidError(f"{_KEY}.bus: name the aggregator's bus, one of those with a price")
    else:
        own = replace(own, network=grid, bus=int(grid.positions(bus)))
    load_mw, bids, award_mw = history[["remaining_load_mw", "bid", "award_mw"]].to_numpy(float).T
    record = Record(load_mw, bids, award_mw, prices.to_numpy(float))

    mismatch_mw = mae(award_mw, own.award_mw(bids, record.lmp[:, own.bus]))
    if mismatch_mw > _LARGEST_MISMATCH * award_mw.mean():
        raise FlexbidError(
            f"{_KEY}: with the slope {-own.slope:g} and limits of {own.min_mw:g} to "
            f"{own.max_mw:g} MW, the history's bids and prices miss its awards by "
            f"{mismatch_mw:,.1f} MW on average. Give the demand curve that those bids had"
        )
    if np.ptp(load_mw[: _fitted_hours(record, params)]) == 0:
        raise FlexbidError(
            "equivalent_rival.data.history: remaining_load_mw is the same in all the hours to be "
            "fitted, so there is nothing to predict from"
        )
    return own, record


def study_history(
    own: Aggregator,
    record: Record,
    next_load_mw: np.ndarray | None,
    params: Params,
    root_seed: int,
    rival_models: Mapping[str, FitRival] | None = None,
) -> HistoryResults:
    """Score each rival model on the last hours of `record`, and bid for the next hours.

    The scored models see only the earlier hours. They are then fitted again on all hours, and
    the one that predicted the own price best gives the column `bid` of the next bids.
    """
    method, seed = params.method, Seed(root_seed, 0)
    fits: dict[str, FitRival] = {
        "published": lambda own, past: (
            fit_published(own, past, method, seed.rng("networks")).predict
        ),
        "improved": lambda own, past: fit_improved(own, past).predict,
        "untrained": lambda own, past: fit_untrained(own, past).predict,
        **(rival_models or {}),
    }
    # Each model has its own view of the aggregator and of the record.
    models = {name: (fit, own, record) for name, fit in fits.items()}
    if len(own.network) > 1:  # Real prices may fit the grid so badly that it is better ignored.
        alone = replace(own, network=Grid.one_bus(), bus=0)
        own_prices = replace(record, lmp=record.lmp[:, [own.bus]])
        models["improved_one_bus"] = fits["improved"], alone, own_prices

    fitted = _fitted_hours(record, params)
    earlier, later = slice(fitted), slice(fitted, None)
    scores, prices = {}, {"real": record.lmp[later, own.bus]}
    for name, (fit, view, hours) in models.items():
        real = hours.take(later)
        rival = fit(view, hours.take(earlier))(real.remaining_load_mw)
        predicted = replay(view, rival, real.remaining_load_mw, real.own_bid)
        scores[name], prices[name] = _score(view, real, predicted), predicted.lmp[:, view.bus]
    chosen = min(scores, key=lambda name: scores[name]["lmp_mae"])
    line = price_line(own, record.take(earlier), record.take(later))
    scores["straight_line"] = _score(own, record.take(later), line)
    prices["straight_line"] = line.lmp[:, own.bus]

    shade, next_bids = constant_shade(own, record), None
    if next_load_mw is not None:
        columns = {"bid_constant_shade": np.full(len(next_load_mw), own.intercept * (1 - shade))}
        for name, (fit, view, hours) in models.items():
            rival = fit(view, hours)(next_load_mw)
            columns[f"bid_{name}"] = bids = best_bids(view, rival, method.bid_steps)
            if name == chosen:
                expected = replay(view, rival, next_load_mw, bids)
                first = {"bid": bids, "expected_award_mw": expected.award_mw}
                columns = first | {"expected_price": expected.lmp[:, view.bus]} | columns
        next_bids = pd.DataFrame(columns)
    return HistoryResults(
        own,
        fitted,
        record.bids_vary,
        pd.DataFrame(scores).T,
        pd.DataFrame(prices),
        chosen,
        shade,
        next_bids,
    )


def _fitted_hours(record: Record, params: Params) -> int:
    return round(len(record.lmp) * (1 - params.history.held_out_share))


def _score(own: Aggregator, real: Record, predicted: Record) -> dict[str, float]:
    """Real prices pass through zero, where a MAPE says little, so absolute errors come first."""
    percent = errors_percent(own, real, predicted)
    return {
        "lmp_mae": mae(real.lmp[:, own.bus], predicted.lmp[:, own.bus]),
        "power_mae": mae(real.award_mw, predicted.award_mw),
        "lmp_mape": percent["lmp"],
        "power_mape": percent["power"],
    }
