"""The arena's figures. Each takes results by portfolio, and draws a panel for each."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates as mdates
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from flexbid.arena._scores import Scores
from flexbid.arena._standings import BASELINES, DIRECT_CURVE, OURS, Results
from flexbid.arena.gate import LOAD
from flexbid.arena.reporting import words
from flexbid.report import style
from flexbid.report.wording import SIGNIFICANCE_LEVEL

_COLOURS = {
    "naive": style.GREY,
    "regression": style.SKY,
    "boosting": style.BLUE,
    "tree_curve": style.GREEN,
    OURS: style.RED,
}
_OTHER_COLOURS = (style.ORANGE, style.PURPLE, style.BROWN, style.PINK, style.YELLOW)
_DASHES = ("-", "--", "-.", ":")
_SHOWN_DAYS = 3
_NO_DIFFERENCE = "#eeeeee"
# Narrower than the page, so that the text is legible on a phone.
_WIDTH_INCHES, _ONE_PANEL_INCHES = 7.5, 5.5


def leaderboards(results: Mapping[str, Scores]) -> Figure:
    """Each bidder's cost per MWh with its 95% interval, the cheapest on top."""
    bidders = len(next(iter(results.values())).bidders)
    figure, panels = _panels(results, 0.9 + 0.24 * bidders)
    for axes, result in panels:
        board = result.leaderboard
        places, cost = np.arange(len(board)), board["cost_per_mwh"]
        colours = [_look(result, name)["color"] for name in board.index]
        axes.barh(places, cost.fillna(0), color=colours)
        axes.hlines(places, board["low"], board["high"], color=style.MEASURED)
        ends = board["high"].fillna(cost).fillna(0)
        for place, value, end in zip(places, cost, ends, strict=True):
            label = "not ranked" if np.isnan(value) else f"{value:#.3g}".rstrip(".")
            axes.annotate(f" {label}", (end, place), va="center", size="small")
        axes.set_yticks(places, board.index)
        axes.set_xlabel(f"{words.cost(result)} ({words.money(result)}/MWh)")
        axes.set_ylim(len(board) - 0.4, -0.6)
        axes.margins(x=0.2)
        axes.grid(visible=False, axis="y")
    return figure


def significance(results: Mapping[str, Scores]) -> Figure:
    """For each pair of bidders, whether the row's cost is significantly below the column's."""
    figure, panels = _panels(results, 3.3)
    colours = ListedColormap([style.BLUE, _NO_DIFFERENCE, style.ORANGE]).with_extremes(bad="white")
    for axes, result in panels:
        p_values = result.significance()
        places = np.arange(len(p_values))
        # The bidders are in the order of their cost.
        verdicts = np.sign(places[:, None] - places) * (p_values.to_numpy() < SIGNIFICANCE_LEVEL)
        shown = np.ma.masked_array(verdicts, np.eye(len(places), dtype=bool))
        axes.pcolormesh(places, places, shown, cmap=colours, vmin=-1, vmax=1, ec="white")
        for row, column in np.argwhere(verdicts):
            sign = "<" if verdicts[row, column] < 0 else ">"
            axes.text(column, row, sign, ha="center", va="center", color="white", weight="bold")
        axes.set_xticks(places, p_values.index, rotation=45, ha="right", rotation_mode="anchor")
        axes.set_yticks(places, p_values.index)
        axes.invert_yaxis()
        axes.grid(visible=False)
    labels = ("Row is cheaper", "No significant difference", "Row is dearer")
    handles = [Patch(color=colours(place), label=label) for place, label in enumerate(labels)]
    figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False)
    return figure


def cumulative_cost(results: Mapping[str, Scores]) -> Figure:
    """Each bidder's cost, summed over the test days."""
    figure, panels = _panels(results, 2.8)
    for axes, result in panels:
        totals = result.costs[result.ranking or result.bidders].cumsum()
        size, unit = (1e6, "million ") if totals.abs().max(axis=None) >= 1e6 else (1, "")
        for name, total in totals.items():
            axes.plot(total.index, total / size, label=name, **_look(result, name))
        axes.set_ylabel(f"{words.cost(result)} ({unit}{words.money(result)})")
        _mark_dates(axes, result.days)
    _legend(figure)
    return figure


def bids_against_load(results: Mapping[str, Scores]) -> Figure:
    """What cleared for each bidder against the load, over all the days of each result."""
    figure, panels = _panels(results, 2.1, columns=1)
    for axes, result in panels:
        times = result.measured.index
        places = np.arange(len(times))
        load = result.measured[LOAD]
        size, unit = words.power_unit(load)
        axes.step(places, load / size, where="post", color=style.MEASURED, lw=2.2, label="Load")
        for name, cleared in result.cleared_kw.items():
            axes.step(places, cleared / size, where="post", label=name, **_look(result, name))
        midnights = np.unique(times.date, return_index=True)[1]
        midnights = midnights[:: -(-len(midnights) // 4)]
        axes.set_xticks(midnights, [f" {day:%a %Y-%m-%d}" for day in times[midnights]], ha="left")
        axes.set(ylabel=f"Power ({unit})", xlim=(0, len(times) - 1))
    _legend(figure)
    return figure


def sample_days(results: Mapping[str, Scores]) -> Figure:
    """Three days of each portfolio: around its last event, or else its last days.

    It shows the cheapest bidder and the cheapest other baseline, or else the runner-up.
    """
    samples = {}
    for name, result in results.items():
        order, events = result.ranking or result.bidders, result.event_days
        end = result.days.index(events[-1]) + 2 if events else len(result.days)
        rivals = [each for each in order[1:] if each in BASELINES] or order[1:]
        shown = result.on(result.days[:end][-_SHOWN_DAYS:])
        samples[name] = shown.only([order[0], *rivals[:1]])
    return bids_against_load(samples)


def profiles(results: Results) -> Figure:
    """How the cost of an exclusive group falls with its size, between fixed bids and foresight."""
    figure, panels = _panels(results.forms, 2.8)
    levels = [name for name in words.FORMS if name not in (OURS, DIRECT_CURVE)]
    for axes, forms in panels:
        cost, sizes = forms.leaderboard["cost_per_mwh"], words.group_sizes(forms)
        groups = cost[list(sizes.values())]
        axes.plot(list(sizes), groups, "o-", color=style.RED, label="Exclusive group")
        colours = (style.GREY, style.ORANGE, style.GREEN, style.BLUE)
        for name, colour, dashes in zip(levels, colours, _DASHES, strict=True):
            axes.axhline(cost[name], color=colour, ls=dashes, label=words.form_name(name))
        axes.set_xlabel("Profiles in the group")
        axes.set_ylabel(f"{words.cost(forms)}\n({words.money(forms)}/MWh)")
        axes.set(xticks=list(sizes), ylim=(0, 1.1 * cost.max()))
    _legend(figure, columns=2)
    return figure


def _panels(
    results: Mapping[str, Scores], height_inches: float, columns: int = 2
) -> tuple[Figure, Iterator[tuple[Axes, Scores]]]:
    columns = min(columns, len(results))
    rows = -(-len(results) // columns)
    figure, grid = style.new_figure(rows, columns, rows * height_inches + 0.5, squeeze=False)
    figure.set_figwidth(_WIDTH_INCHES if len(results) > 1 else _ONE_PANEL_INCHES)
    for spare in grid.flat[len(results) :]:
        spare.remove()
    for axes, (name, result) in zip(grid.flat, results.items(), strict=False):
        axes.set_title(words.title(name, result))
    return figure, zip(grid.flat, results.values(), strict=False)


def _look(result: Scores, bidder: str) -> dict[str, Any]:
    others = [name for name in result.bidders if name not in _COLOURS]
    if bidder in _COLOURS:
        return {"color": _COLOURS[bidder], "ls": "--" if bidder == "regression" else "-"}
    place = others.index(bidder)
    return {"color": _OTHER_COLOURS[place % len(_OTHER_COLOURS)], "ls": _DASHES[1 + place % 3]}


def _mark_dates(axes: Axes, days: Sequence[date]) -> None:
    places = np.unique(np.linspace(0, len(days) - 1, 4).round().astype(int))
    axes.set_xticks(pd.DatetimeIndex(days)[places])
    axes.xaxis.set_major_formatter(mdates.DateFormatter("%d %b\n%Y"))


def _legend(figure: Figure, columns: int = 4) -> None:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside upper center",
        ncols=columns if len(figure.axes) > 1 else min(columns, 3),
        frameon=False,
    )
