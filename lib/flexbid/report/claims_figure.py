"""Two pictures of every printed result against ours, coloured by the match alone."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from flexbid.files import replacing
from flexbid.report import style
from flexbid.report._tally import kinds_of_data
from flexbid.report.claims import CONSISTENT_TOLERANCE, DEFAULT_TOLERANCE, match_of

_LOOKS = {
    "close": (style.GREEN, "o", "Within 10%"),
    "near": (style.BLUE, "s", "Within 25%"),
    "far": (style.RED, "X", "Further off"),
    "identifies": (style.GREY, "^", "Identifies a setting"),
}
_WIDEST_FACTOR = 4
_WIDTH_INCHES = 7.5
_ROW_INCHES = 0.33
_LABEL_WIDTH = 52  # Characters in a line.

_Rows = list[tuple[str, list[dict[str, Any]]]]  # Each claim's words, and its numbers.


def draw_claims(runs: list[dict[str, Any]], path: Path) -> None:
    """Save the picture for these `run.json` records, with a panel for each that has numbers."""
    panels = [(run, rows) for run in runs if (rows := _numeric_claims(run))]
    heights = [len(rows) + 0.4 for _, rows in panels] or [1]
    height = 1.2 + _ROW_INCHES * (sum(heights) + 2 * len(heights))
    figure, grid = style.new_figure(
        len(heights), 1, height, _WIDTH_INCHES, height_ratios=heights, squeeze=False
    )
    for axes, (run, rows) in zip(grid[:, 0], panels, strict=False):
        _draw_panel(axes, run, rows)
    if panels:
        grid[-1, 0].set_xlabel("Our number over the paper's")
        _legend(figure)
    else:
        grid[0, 0].set_axis_off()
        grid[0, 0].text(0.5, 0.5, "No number of a paper was tested in these runs.", ha="center")
    with replacing(path) as scratch:
        style.save(figure, scratch)


def _draw_overview(runs: list[dict[str, Any]], path: Path) -> None:
    """Save a small picture of the same numbers, ours against the printed, by paper."""
    panels = [(run, rows) for run in runs if (rows := _numeric_claims(run))]
    lines = max(-(-len(panels) // 2), 1)
    figure, grid = style.new_figure(lines, 2, 0.4 + 3.2 * lines, _WIDTH_INCHES, squeeze=False)
    for axes in grid.flat[len(panels) :]:
        axes.set_axis_off()
    for axes, (run, rows) in zip(grid.flat, panels, strict=False):
        numbers = [number for _, each in rows for number in each if number["ours"]]
        for number in numbers:
            look = _look(number, is_filled=number["ratio"] > 0)
            axes.plot(abs(number["paper"]), abs(number["ours"]), ms=5, alpha=0.8, **look)
        axes.set(xscale="log", yscale="log", xlabel="Printed", ylabel="Ours")
        ends = np.array([*axes.get_xlim(), *axes.get_ylim()])
        reach = np.array([ends.min(), ends.max()])
        axes.plot(reach, reach, color=style.MEASURED, linewidth=0.8)
        axes.set(xlim=reach, ylim=reach)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda x, _: f"{x:g}" if x < 1000 else style.SHORT_NUMBERS(x))
        axes.minorticks_off()
        axes.set_title(f"{run['study']}\n", size=10)
        label = f"Data: {', '.join(kinds_of_data(run))}"
        axes.annotate(
            label, (0.5, 1), (0, 4), "axes fraction", "offset points", ha="center", size=8
        )
    _legend(figure)
    with replacing(path) as scratch:
        style.save(figure, scratch)


def _look(number: dict[str, Any], is_filled: bool) -> dict[str, Any]:
    colour, marker, _ = _LOOKS[match_of(number) if number["role"] == "result" else number["role"]]
    face = colour if is_filled else "white"
    return {"marker": marker, "ls": "", "mfc": face, "mec": colour, "zorder": 3}


def _legend(figure: Figure) -> None:
    handles = [
        Line2D([], [], color=colour, marker=marker, linestyle="", label=label)
        for colour, marker, label in _LOOKS.values()
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=4, frameon=False)


def _numeric_claims(run: dict[str, Any]) -> _Rows:
    drawn = [n for n in run.get("numbers", []) if n["ratio"] is not None and n["role"] != "input"]
    rows = [(c["claim"], [n for n in drawn if n["claim"] == c["id"]]) for c in run["claims"]]
    return [(words, numbers) for words, numbers in rows if numbers]


def _draw_panel(axes: Axes, run: dict[str, Any], rows: _Rows) -> None:
    for row, (_, numbers) in enumerate(rows):
        for number in numbers:
            shown = np.clip(number["ratio"], 1 / _WIDEST_FACTOR, _WIDEST_FACTOR)
            look = _look(number, is_filled=shown == number["ratio"])
            axes.plot(shown, row, ms=5.5, alpha=0.85, **look)
    for tolerance, grey in ((CONSISTENT_TOLERANCE, "#eeeeee"), (DEFAULT_TOLERANCE, "#d8d8d8")):
        axes.axvspan(1 - tolerance, 1 + tolerance, color=grey)
    axes.axvline(1, color=style.MEASURED, linewidth=0.8)
    axes.set_xscale("log")
    axes.set_xticks([1 / 4, 1 / 2, 1, 2, 4], ["1/4", "1/2", "1", "2", "4"])
    axes.minorticks_off()
    labels = [
        textwrap.fill(words, _LABEL_WIDTH, max_lines=2, placeholder=" …") for words, _ in rows
    ]
    axes.set_yticks(range(len(rows)), labels, size=8.5, linespacing=1)
    axes.set(xlim=(0.9 / _WIDEST_FACTOR, _WIDEST_FACTOR / 0.9), ylim=(len(rows) - 0.3, -0.7))
    axes.set_title(f"{run['paper']['title']}\n", loc="right", size=10)
    label = f"Data: {', '.join(kinds_of_data(run))}"
    axes.annotate(label, (1, 1), (0, 4), "axes fraction", "offset points", ha="right", size=8)
