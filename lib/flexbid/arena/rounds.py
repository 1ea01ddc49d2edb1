"""One bidder's fit and its days of bids: the piece of work that is kept and run in parallel."""

import copy
import time
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from flexbid.arena.bid import Bid
from flexbid.arena.bidder import Bidder, Naive
from flexbid.arena.gate import HISTORY_DAYS, PRICE, Timeline
from flexbid.clock import HOUR
from flexbid.errors import FlexbidError


@dataclass(frozen=True)
class Round:
    """A bidder, the days that one fit must serve, and the series that its gates are cut from."""

    bidder: Bidder
    timeline: Timeline
    days: tuple[date, ...]
    gate_hour: int


@dataclass(frozen=True)
class Outcome:
    """One day's bid and what cleared of it. After a failure these are the naive bidder's."""

    day: date
    bid: Bid
    cleared_kw: np.ndarray
    failure: str  # Empty if the bidder's own bid was cleared.
    cpu_seconds: float


def between_refits(
    whole: Timeline, days: Sequence[date], every: int
) -> Iterator[tuple[Timeline, tuple[date, ...]]]:
    """For a fit `every` so many days: the series that each fit needs, and the days it serves."""
    for _, group in groupby(days, lambda day: (day - days[0]).days // every):
        served = tuple(group)
        yield whole.between(served[0] - timedelta(HISTORY_DAYS), served[-1]), served


def play(work: Round) -> list[Outcome]:
    """Fit a fresh copy of the bidder, and clear its bid for each day.

    A fit that fails is tried again at the next gate, where there is more history.
    """
    bidder, timeline = copy.deepcopy(work.bidder), work.timeline
    hours, outcomes = timeline.step / HOUR, []
    fit = getattr(bidder, "fit", None)
    for day in work.days:
        started, failure = time.process_time(), ""
        rows = timeline.rows(day, day)
        price = _market_price(timeline, rows)
        try:
            if fit is not None:
                fit(timeline.gate(day, work.gate_hour))
                fit = None
            bid = _checked(bidder.bid(timeline.gate(day, work.gate_hour)), rows.stop - rows.start)
            cleared_kw = bid.clear(price, hours)
        except (Exception, SystemExit) as error:
            failure = describe_error(error)
            bid = Naive().bid(timeline.gate(day, work.gate_hour))
            cleared_kw = bid.clear(price, hours)
        outcomes.append(Outcome(day, bid, cleared_kw, failure, time.process_time() - started))
    return outcomes


def _market_price(timeline: Timeline, rows: slice) -> np.ndarray | None:
    """A gap is bridged so that the day can clear. It is not scored."""
    if PRICE not in timeline.columns:
        return None
    price = timeline.values[rows, timeline.columns.index(PRICE)]
    if np.isnan(price).any():
        return pd.Series(price).interpolate(limit_direction="both").to_numpy()
    return price


def _checked(answer: object, intervals: int) -> Bid:
    """A copy that has passed the constructors' checks, whatever the bidder did to it since.

    Only the engine's own classes clear, so that no code of the bidder's is shown the day's price.
    """
    if answer is None:
        raise FlexbidError("bid(gate) returned nothing")
    if isinstance(answer, Bid):
        make = getattr(Bid, "fixed" if answer.form == "quantity" else answer.form)
        bid = make(**vars(answer))
    else:
        bid = Bid.fixed(np.asarray(answer))
    if len(bid) != intervals:
        raise FlexbidError(f"the bid has {len(bid)} intervals, and the day has {intervals}")
    return bid


def describe_error(error: BaseException) -> str:
    """Why a bidder failed, in a line."""
    if isinstance(error, FlexbidError):
        return str(error)
    # The first frame is `play`, and the second the bidder's own method.
    frames = traceback.extract_tb(error.__traceback__)[1:2]
    where = "".join(f" ({Path(each.filename).name}, line {each.lineno})" for each in frames)
    return f"{type(error).__name__}: {error}{where}"
