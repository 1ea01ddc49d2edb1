"""The paper's figures 1, 2 and 4, and ours. The notebook draws figure 3 itself."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from flexbid.report import style
from flexbid.studies.inverse_bid.backtest import Validated, best_setting
from flexbid.studies.inverse_bid.bid import Limits
from flexbid.studies.inverse_bid.periods import Period
from flexbid.studies.inverse_bid.reporting.labels import (
    compared_days,
    days_of,
    model_name,
    on_days,
    title,
)
from flexbid.studies.inverse_bid.reporting.tables import ESTIMATORS
from flexbid.studies.inverse_bid.results import Results
from flexbid.studies.inverse_bid.rolling import Rolled

_COLOURS = {
    "arx": style.ORANGE,
    "simple_inv": style.PINK,
    "inv": style.BLUE,
    "validated_inv": style.BLUE,
    "strong_arx": style.ORANGE,
    "naive": style.BROWN,
    "regression": style.RED,
    "inv_plus": style.GREEN,
    "strong_regression": style.RED,
}
_OWN_COLOURS = (style.GREY, style.PURPLE, style.YELLOW, style.SKY)  # For a reader's models.
_WEATHER = {"temperature_c": "Temperature (°C)", "dew_point_c": "Dew point (°C)"}
# Panels one above the other on a narrow figure, whose text stays legible on a phone.
_new_figure = partial(style.new_figure, width_inches=7.0)


def data_sample(
    history: pd.DataFrame, period: Period, price_unit: str, load_name: str = "Load"
) -> Figure:
    """Draw figure 1: two weeks of load and price, and the load against the weather."""
    shown = on_days(history, days_of(period, 4, 17))
    weather = [name for name in _WEATHER if name in shown and shown[name].notna().any()]
    figure, unused = _new_figure(height_inches=6.6)
    unused.remove()
    panels = figure.subplot_mosaic([["load"] * len(weather), ["price"] * len(weather), [*weather]])
    panels["load"].plot(shown["load_kw"], color=style.MEASURED, linewidth=1)
    panels["load"].set(title=f"{load_name}, price and weather", ylabel=f"{load_name} (kW)")
    panels["price"].plot(shown["price_per_mwh"], color=style.BLUE, linewidth=1)
    panels["price"].set(ylabel=f"Price ({price_unit})")
    panels["price"].sharex(panels["load"])
    for name in weather:
        sns.regplot(
            shown,
            x=name,
            y="load_kw",
            ci=None,
            scatter_kws={"s": 8, "alpha": 0.5},
            line_kws={"color": style.RED},
            ax=panels[name],
        )
        panels[name].set(xlabel=_WEATHER[name], ylabel=f"{load_name} (kW)")
    return figure


def _by_penalty(values: dict[str, pd.Series], label: str) -> Figure:
    figure, panels = _new_figure(
        len(values), 1, max(3.8, 1 + 1.9 * len(values)), squeeze=False, sharex=True
    )
    for axes, (period, series) in zip(panels[:, 0], values.items(), strict=True):
        for (forgetting, line), marker in zip(series.unstack().items(), cycle(style.MARKERS)):
            axes.plot(line, marker=marker, markersize=4, label=f"E = {forgetting:g}")
        axes.set(title=f"Before {title(period)}", ylabel=label)
    axes.set_xlabel("Penalty L")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower left", ncols=5)
    return figure


def validation(
    validated: dict[str, Validated], papers: Mapping[str, tuple[float, float]] | None = None
) -> Figure:
    """Draw figure 2: Inv's validation error against L, with a line for each E.

    A star marks the lowest error, and a ring the L and E that `papers` has for that period.
    """
    errors = {name: 100 * each.inv for name, each in validated.items()}
    figure = _by_penalty(errors, "MAPE (%)")
    marks = {}
    for axes, (period, error) in zip(figure.axes, errors.items(), strict=True):
        for label, pair, marker in (
            ("Our lowest", best_setting(error), "*"),
            ("The paper's choice", (papers or {}).get(period), "o"),
        ):
            if pair is not None and pair in list(error.index):
                look: dict[str, Any] = {"ms": 15, "mfc": "none", "mec": style.MEASURED, "zorder": 4}
                (marks[label],) = axes.plot(pair[0], error[pair], marker, **look)
        axes.margins(y=0.12)  # Room for the marks.
    figure.axes[0].legend(marks.values(), marks.keys(), ncols=2)
    return figure


def flexibility(validated: dict[str, Validated]) -> Figure:
    """Draw the room between Inv's limits against L, with a line for each E."""
    return _by_penalty({name: v.width_kw for name, v in validated.items()}, "Room (kW)")


def forecasts(
    rolled: Rolled, period: Period, models: Sequence[str], load_name: str = "Load"
) -> Figure:
    """Draw these models' forecasts and the load on the days of the paper's figure 3."""
    days, spare = days_of(period, 10, 12), cycle(_OWN_COLOURS)
    figure, axes = _new_figure(height_inches=4.2)
    axes.plot(on_days(rolled.measured_kw, days), color=style.MEASURED, lw=2, label=load_name)
    for model, marker in zip(models, cycle(style.MARKERS)):
        line, colour = on_days(rolled.forecasts_kw[model], days), _COLOURS.get(model) or next(spare)
        axes.plot(line, color=colour, marker=marker, ms=3, lw=0.9, label=model_name(model))
    axes.set(title="Load forecast at the gate of the day before", ylabel="Load (kW)")
    figure.legend(loc="outside lower left", ncols=4 if len(models) < 4 else 3)
    return figure


def utility(
    rolled: Rolled, history: pd.DataFrame, period: Period, price_unit: str, load_name: str = "Load"
) -> Figure:
    """Draw figure 4: two days' marginal utility by block, with their prices and loads."""
    figure, (blocks, price, load) = style.new_figure(1, 3, 3.4)
    for day, line in zip(compared_days(period), ("-", "--"), strict=False):
        mean = rolled.bids["inv"][day].utility_per_mwh.mean(axis=0)
        hours = on_days(history, [day])
        blocks.step(np.arange(len(mean)) + 1, mean, line, where="mid", label=f"{day:%d %B %Y}")
        price.plot(hours.index.hour, hours["price_per_mwh"], line)
        load.plot(hours.index.hour, hours["load_kw"], line)
    blocks.set(title="Mean marginal utility", xlabel="Block", ylabel=price_unit)
    blocks.locator_params(axis="x", integer=True)
    price.set(title="Price", xlabel="Hour", ylabel=price_unit)
    load.set(title=load_name, xlabel="Hour", ylabel="kW")
    figure.legend(loc="outside lower left", ncols=2)
    return figure


def errors(results: Results, published: dict[tuple[str, str], float]) -> Figure:
    """Draw every model's MAPE on one scale. `published` holds the paper's, by period and model."""
    percent = 100 * results.scores["mape"].unstack("period")[list(results.tests)]
    percent = percent.loc[percent.mean(axis=1).sort_values().index]
    figure, axes = _new_figure(1, 1, 1.4 + len(percent) * (0.1 + 0.14 * len(results.tests)))
    height, handles = 0.8 / len(results.tests), []
    shades = sns.color_palette("Blues", len(results.tests) + 1)[1:]
    for number, (period, ours) in enumerate(percent.items()):
        places = np.arange(len(percent)) + (number + 0.5) * height - 0.4
        handles += [axes.barh(places, ours, height, color=shades[number], label=title(period))]
        axes.bar_label(
            handles[-1],
            fmt="%.1f",
            label_type="center",
            size="small",
            color="white" if number else "black",
        )
        paper = [100 * published.get((period, model), np.nan) for model in percent.index]
        marks = axes.plot(paper, places, "D", color=style.RED, ms=4, label="Published")
    axes.set_yticks(range(len(percent)), map(model_name, percent.index))
    axes.set(
        title="Error of the next day's load", xlabel="MAPE (%)", ylim=(len(percent) - 0.5, -0.5)
    )
    axes.grid(axis="y", visible=False)
    figure.legend(handles=handles + marks * bool(published), loc="outside lower left", ncols=4)
    return figure


def limits(rolled: Rolled, period: Period, load_name: str = "Load") -> Figure:
    """Draw one day's limits and cleared load, for Simple Inv, Inv and Inv+."""
    day = compared_days(period)[-1]
    measured = on_days(rolled.measured_kw, [day])
    hours, models = measured.index.hour, ("simple_inv", "inv", "inv_plus")
    figure, panels = _new_figure(len(models), 1, 1 + 1.8 * len(models), sharex=True, sharey=True)
    for axes, model in zip(panels, models, strict=True):
        bounds = rolled.bids[model][day].limits
        axes.fill_between(hours, bounds.minimum_kw, bounds.maximum_kw, alpha=0.25, label="Limits")
        axes.plot(hours, on_days(rolled.forecasts_kw[model], [day]), "o-", ms=3, label="Cleared")
        axes.plot(hours, measured, color=style.MEASURED, label=load_name)
        axes.set(title=model_name(model), ylabel="Load (kW)")
    axes.set_xlabel(f"Hour of {day:%d %B %Y}")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower left", ncols=3)
    return figure


def cleared_bid(bounds: Limits, loads_kw: dict[str, np.ndarray]) -> Figure:
    """Draw a day's limits, and these hourly loads by their labels."""
    figure, axes = _new_figure(height_inches=3.6)
    hours = np.arange(len(bounds.minimum_kw))
    axes.fill_between(hours, bounds.minimum_kw, bounds.maximum_kw, alpha=0.2, label="Limits")
    for (label, load_kw), marker in zip(loads_kw.items(), cycle(style.MARKERS)):
        axes.plot(hours, load_kw, marker=marker, ms=4, label=label)
    axes.set(title="One bid at three levels of price", xlabel="Hour of the day", ylabel="Load (kW)")
    figure.legend(loc="outside lower left", ncols=2)
    return figure


def planted_response(planted: pd.DataFrame) -> Figure:
    """Draw the estimated response against the planted one, for Inv and for the regression."""
    figure, axes = _new_figure(height_inches=4.6)
    sizes = 100 * planted.index.get_level_values("planted").to_numpy(float)
    axes.axline((0, 0), slope=1, color=style.MEASURED, lw=1, linestyle=":", label="Exact")
    looks = zip((style.BLUE, style.ORANGE, style.GREEN), style.MARKERS, strict=False)
    for (column, label), (colour, marker) in zip(ESTIMATORS.items(), looks, strict=True):
        found = 100 * planted[column]
        axes.plot(found.groupby(sizes).mean(), color=colour, marker=marker, label=label)
        axes.plot(sizes, found.to_numpy(), marker, color=colour, ms=3, alpha=0.5)
    axes.set(
        title="Does Inv find a planted (synthetic) price response?",
        xlabel="Planted response (% of the mean load)",
        ylabel="Estimated response (% of the mean load)",
    )
    axes.legend()
    return figure
