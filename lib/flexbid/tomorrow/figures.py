"""The figures of a bid's page."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flexbid import clock
from flexbid.arena.bid import Bid, CurveBid, GroupBid
from flexbid.arena.reporting.words import power_unit
from flexbid.report import style
from flexbid.tomorrow.movement import Movement
from flexbid.tomorrow.orders import _reach_kw

_CURVES_SHOWN = 4
_DASHES = ("-", "--", "-.", ":")
_WIDTH_INCHES, _PANEL_INCHES = 4.8, 2.7  # Small, so that the text is legible on a phone.


def bid_figure(bid: Bid, intervals: pd.DatetimeIndex, price: np.ndarray, unit: str) -> Figure:
    """The quantities, the curves or the profiles. `price` is the usual one of each interval."""
    has_steps = isinstance(bid, CurveBid) and bid.step_kw.any()
    figure, panels = _panels(2 if has_steps else 1)
    day, accepted_kw = panels[0], bid.clear(price, clock.step_of(intervals) / clock.HOUR)
    reached_kw = np.vstack([accepted_kw, _reach_kw(bid)])
    size, power = power_unit(reached_kw)
    accepted, *others = reached_kw / size
    if isinstance(bid, GroupBid):
        for number, profile in enumerate(others):
            label = None if number else f"The {len(others)} profiles"
            day.stairs(profile, baseline=None, color=style.SKY, alpha=0.6, label=label)
        day.set(title="Profiles of the exclusive group")
    elif isinstance(bid, CurveBid) and has_steps:
        day.stairs(others[1], baseline=others[0], fill=True, alpha=0.3, label="Range of the curve")
        day.set(title="What the curves can clear")
        _curves(panels[1], bid, intervals, unit, (size, power))
    else:
        day.set(title="Quantities")
    day.stairs(accepted, baseline=None, color=style.MEASURED, linewidth=2, label="At usual prices")
    if has_steps or isinstance(bid, GroupBid):
        _legend(day)
    _clock_axis(day, intervals, power)
    return figure


def response_figure(movements: list[Movement]) -> Figure:
    """For each cause, the two loads between which it moves the pool."""
    figure, panels = _panels(len(movements))
    for panel, movement in zip(panels, movements, strict=True):
        size, power = power_unit(movement.loads_kw)
        loads = movement.loads_kw / size
        panel.stairs(loads.iloc[:, 0], baseline=loads.iloc[:, 1], fill=True, alpha=0.2)
        for name, colour, dashes in zip(loads, (style.BLUE, style.ORANGE), _DASHES, strict=False):
            panel.stairs(loads[name], baseline=None, color=colour, linestyle=dashes, label=name)
        panel.set(title=f"The load and {movement.cause}")
        _legend(panel)
        _clock_axis(panel, loads.index, power)
    return figure


def backtest_figure(backtest: pd.DataFrame) -> Figure:
    """What cleared of the method's bids and of the naive ones, against the last week's load."""
    size, power = power_unit(backtest)
    loads = backtest.asfreq(backtest.index.diff().min()).tz_localize(None) / size
    loads = loads[loads.index > loads.index[-1] - 7 * clock.DAY]
    figure, (axes,) = _panels(1)
    axes.plot(loads["measured_kw"], color=style.MEASURED, linewidth=1, label="Measured")
    axes.plot(loads["bid_kw"], color=style.BLUE, linewidth=1.2, label="This method")
    axes.plot(loads["naive_kw"], ":", color=style.ORANGE, linewidth=1, label="Naive")
    axes.set(title="The last days, each bid at its own gate", ylabel=f"Load ({power})")
    _legend(axes)
    return figure


def _curves(
    axes: Axes, bid: CurveBid, intervals: pd.DatetimeIndex, unit: str, power: tuple[float, str]
) -> None:
    """The curve that moves most in each part of the day."""
    prices, sizes = bid.step_price[bid.step_kw > 0], bid.step_kw.sum(axis=1)
    low, high = prices.min(), prices.max()
    margin = 0.1 * (high - low) or 1
    for part, dashes in zip(np.array_split(range(len(bid)), _CURVES_SHOWN), _DASHES, strict=True):
        shown = part[sizes[part].argmax()]
        order = np.argsort(-bid.step_price[shown])
        steps = np.r_[high + margin, bid.step_price[shown, order].clip(low, high), low - margin]
        load = (bid.base_kw[shown] + np.r_[0, bid.step_kw[shown, order].cumsum()]) / power[0]
        label = f"{intervals[shown]:%H:%M}"
        axes.plot(np.repeat(load, 2), np.repeat(steps, 2)[1:-1], dashes, label=label)
    axes.set(title="Some of the curves", xlabel=f"Load ({power[1]})", ylabel=f"Price ({unit})")
    _legend(axes)


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    figure, axes = style.new_figure(count, 1, count * _PANEL_INCHES, squeeze=False)
    figure.set_figwidth(_WIDTH_INCHES)
    return figure, list(axes[:, 0])


def _legend(axes: Axes) -> None:
    """In one row between the title and the axes."""
    options = {"frameon": False, "borderaxespad": 0, "columnspacing": 1, "handlelength": 1.6}
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=_CURVES_SHOWN, **options)
    axes.set_title(axes.get_title(), pad=22)


def _clock_axis(axes: Axes, intervals: pd.DatetimeIndex, power: str) -> None:
    marked = np.flatnonzero((intervals.hour % 4 == 0) & (intervals.minute == 0))
    axes.set_xticks(marked, intervals.hour[marked])
    axes.axhline(0, color=style.GREY, linewidth=0.6)
    axes.set(xlabel=f"Hour of the day in {intervals.tz}", ylabel=f"Load ({power})")
