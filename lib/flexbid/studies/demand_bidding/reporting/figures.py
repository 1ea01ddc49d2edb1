"""The paper's figures of its inputs and scenarios, and those of our checks."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flexbid.report.style import (
    BLUE,
    GREEN,
    GREY,
    MARKERS,
    MEASURED,
    ORANGE,
    PALETTE,
    RED,
    new_figure,
)
from flexbid.studies.demand_bidding import fuzzy
from flexbid.studies.demand_bidding.comparisons import Skill, skill
from flexbid.studies.demand_bidding.forecasts import Forecasts
from flexbid.studies.demand_bidding.history import History, load_in_event_kw
from flexbid.studies.demand_bidding.households import Households
from flexbid.studies.demand_bidding.params import Events
from flexbid.studies.demand_bidding.pools import APPLIANCES, Pool
from flexbid.studies.demand_bidding.programme import PROGRAMMES, baseline_days
from flexbid.studies.demand_bidding.reporting.labels import LABELS, STRATEGIES, in_order, label
from flexbid.studies.demand_bidding.scenarios import Contracts
from flexbid.tariffs import Tariff

EDGES = np.arange(25)
LINE_STYLES = ("-", "--", "-.", ":")
HATCHES = ("", "//", "..", "xx")
# The colour, marker, line style and hatch of each kind of reduction. Section IV-B.2 has both
# contracts dashed, the actual one in blue and the forecast one in red.
_BASES = {
    "actual": (BLUE, "o", (0, (6, 3)), ""),
    "forecast": (RED, "s", (0, (2, 2)), "//"),
}


def _hours_axis(axes: Axes, title: str, unit: str) -> None:
    axes.set(title=title, xlabel="Hour of day", ylabel=unit, xlim=(0, 24), xticks=EDGES[::4])


def _stack(axes: Axes, layers: dict[str, np.ndarray], title: str) -> None:
    steps = [np.append(layer, layer[-1]) for layer in layers.values()]
    axes.stackplot(EDGES, steps, labels=list(layers), step="post", hatch=HATCHES)
    _hours_axis(axes, title, "Mean load (kW)")
    axes.set_ylim(0, 1.5 * max(np.nansum(steps, axis=0).max(), 1e-3))
    axes.legend(loc="upper left", ncols=2)


def reduction_rule(site_kw: pd.DataFrame, history: History, events: Events) -> Figure:
    """Draw Figure 2 on the last whole day of load, with half of the chillers off."""
    whole = site_kw.dropna()
    working = whole.index.intersection(history.eligible)
    days = working if len(working) > 1 else whole.index
    day = days[-1]
    before = whole.loc[baseline_days(day, days)]
    load = whole.loc[day].to_numpy().copy()
    load[events.window] = load_in_event_kw(site_kw, day, 0.5).to_numpy()[events.window]
    baseline, peak = before.iloc[:, events.window].to_numpy().mean(), load[events.window].max()
    start, end = events.window.start, events.window.stop

    figure, axes = new_figure()
    for number, (_, earlier) in enumerate(before.iterrows()):
        label = None if number else "Baseline days"
        axes.stairs(earlier, EDGES, baseline=None, color=GREY, lw=0.8, label=label)
    axes.stairs(load, EDGES, baseline=None, color=MEASURED, lw=2, label="Event day")
    axes.hlines(baseline, start, end, BLUE, "--", lw=2, label="Baseline: mean of the event hours")
    axes.hlines(peak, start, end, ORANGE, ":", lw=2.5, label="Maximum demand in the event")
    axes.fill_between([start, end], peak, baseline, color=GREEN, alpha=0.2, label="Reduction")
    _hours_axis(axes, f"A reduction of {max(baseline - peak, 0):,.0f} kW", "Load (kW)")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def factory_day(site_kw: pd.DataFrame, month: int, year: int | None = None) -> Figure:
    """Draw the factory's mean day in a month of one year or of all, as in Figures 8 and 9."""
    steady = np.full(24, np.nanmean(site_kw) / 2)
    days = site_kw[site_kw.index.month == month]
    is_in_year = days.index.year == year
    total = (days[is_in_year] if is_in_year.any() else days).mean().to_numpy()
    figure, axes = new_figure(height_inches=3)
    title = f"High-voltage customer, {pd.Timestamp(2000, month, 1):%B}"
    title += f" {year}" * bool(is_in_year.any())
    _stack(axes, {"Not controllable": steady, "Chillers": total - steady}, title)
    return figure


def home_day(pool: Pool, kind: str, modelled_cooling: bool = False) -> Figure:
    """Draw the mean day of a pool's mean home, as in Figures 10 to 12.

    With `modelled_cooling` the meters show neither cooling nor cars apart, and both are marked.
    """
    mean = {
        name: pool.total_kw(load)[pool.in_month].mean(axis=0) / pool.count
        for name, load in pool.loads_kw.items()
    }
    mark = " (modelled)" * modelled_cooling
    names = {name: name.capitalize() for name in APPLIANCES} | {"car": f"Car{mark}"}
    appliances = {words: mean[name] for name, words in names.items() if mean[name].any()}
    cooling = "Cooling, heating" + mark.replace(" ", "\n")
    groups = {
        "Other": mean["other"],
        cooling: mean["controllable"],
        "Schedulable": np.sum([mean[name] for name in APPLIANCES], axis=0),
    }
    figure, (left, right) = new_figure(1, 2, 3.2)
    _stack(
        left, groups, f"(a) Mean of {pool.sample_size:,} {kind}, {pool.days[pool.in_month][0]:%B}"
    )
    _stack(right, appliances or {"None": np.zeros(24)}, "(b) Their schedulable loads")
    return figure


def tariffs(households: Households, retail: Tariff | None = None) -> Figure:
    """Draw Figure 13: the retail tariff, and the mean weekday's wholesale price."""
    figure, panels = new_figure(1, 2, 3.2, sharey=True)
    for axes, letter, tariff in zip(panels, "ab", ("retail", "wholesale"), strict=True):
        for season, style in (("winter", "-"), ("summer", "--")):
            month = households["houses", season]
            weekdays = month.pool.in_month & (month.pool.days.day_of_week < 5)
            price = month.prices[tariff][weekdays].mean(axis=0)
            if retail and tariff == "retail":  # Hourly means would blur a change at 07:30.
                number = month.pool.days[month.pool.in_month][0].month
                rates = retail.season(number).rates_per_kwh
                price = [rates[retail.period_at(number, "weekday", m)] for m in range(24 * 60)]
            edges = np.linspace(0, 24, len(price) + 1)
            axes.stairs(price, edges, baseline=None, ls=style, lw=2, label=LABELS[season])
        _hours_axis(axes, f"({letter}) {LABELS[tariff]}", "Weekday price (NT$/kWh)")
    panels[1].legend()
    return figure


def fuzzy_system() -> Figure:
    """Draw the fuzzy sets, and the share that the rules shed as the bid rises."""
    values = np.linspace(0, 1, 101)
    figure, (left, right) = new_figure(1, 2, 3.2)
    degrees = fuzzy.memberships(values).T
    for name, degree, style in zip(("Low", "Medium", "High"), degrees, LINE_STYLES, strict=False):
        left.plot(values, degree, style, label=name)
    left.set(title="Sets of each input", xlabel="Input", ylabel="Membership", ylim=(0, 1.25))
    left.legend(ncols=3, loc="upper center")
    for time, style in zip((1.0, 0.5, 0.0), LINE_STYLES, strict=False):
        share = fuzzy.reduction_share(values, 0.75, time)
        right.plot(values, 100 * share, style, label=f"Time preference {time:g}")
    right.set(title="Output at incentive preference 0.75", xlabel="Bid as a share of the cap")
    right.set(ylabel="Controllable load shed (%)", ylim=(0, 120))
    right.legend(loc="upper left")
    return figure


def _event_axis(axes: Axes, days: pd.DatetimeIndex) -> None:
    axes.set_xticks(range(len(days)), days.strftime("%d"))
    axes.set_xlabel(f"Day of event, {days[0]:%B %Y}")


def _room_for_legend(axes: Axes, columns: int = 2) -> None:
    """Put the legend in an empty band above the data, on an axis that starts at zero or below."""
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0), high + 0.38 * (high - min(low, 0)))
    axes.legend(loc="upper left", ncols=columns, fontsize="small")


def _bars(axes: Axes, table: pd.DataFrame) -> None:
    """A group of bars for each row, coloured as `actual` and `forecast` are."""
    width = 0.8 / table.shape[1]
    for number, (basis, values) in enumerate(table.items()):
        colour, _, _, hatch = _BASES[str(basis)]
        positions = np.arange(len(table)) + (number + 0.5) * width - 0.4
        axes.bar(positions, values, width, color=colour, hatch=hatch, label=LABELS[str(basis)])
    axes.yaxis.set_major_formatter("{x:,g}")
    _room_for_legend(axes)


def bid_prices(months: dict[str, pd.DataFrame]) -> Figure:
    """Draw Figure 14: the price network's inputs and its forecast, for each season's events."""
    figure, panels = new_figure(3, 2, 6, sharex="col", sharey="row")
    for (top, middle, bottom), (season, month) in zip(panels.T, months.items(), strict=True):
        top.plot(month["temperature_c"].to_numpy(), "o-", color=ORANGE)
        top.set_title(f"(a) Inputs, {season}")
        middle.plot(month["reserve_rate_pct"].to_numpy(), "o-", color=GREEN)
        bottom.plot(month["bid_ntd_per_kwh"].to_numpy(), "s-", color=RED)
        bottom.set_title(f"(b) Forecast clearing price, {season}")
        _event_axis(bottom, month.index)
    units = ("Temperature (°C)", "Reserve rate (%)", "Price (NT$/kWh)")
    for axes, unit in zip(panels[:, 0], units, strict=True):
        axes.set_ylabel(unit)
    return figure


def bidder_month(contracts: Contracts, bidder: str, season: str) -> Figure:
    """Draw one bidder's reductions, contract and incentives, as in Figures 15, 16 and 18 to 25."""
    figure, (left, right) = new_figure(1, 2, 3.5)
    incentives = {}
    for basis in _BASES:
        if (signed := contracts.get((bidder, season, basis))) is None:
            continue
        colour, marker, style, _ = _BASES[basis]
        reduction = signed.offer.reduction_kw
        left.plot(reduction.to_numpy(), marker=marker, color=colour, label=LABELS[basis])
        name = f"Its contract, {signed.capacity_kw:,.0f} kW"
        left.axhline(signed.capacity_kw, color=colour, ls=style, label=name)
        incentives[basis] = signed.settlement.energy_ntd + signed.settlement.penalty_ntd
    left.set(title=f"(a) {LABELS[bidder]}, {season}", ylabel="Load reduction (kW)")
    _room_for_legend(left)
    _bars(right, pd.DataFrame(incentives))
    is_fined = contracts[bidder, season, "forecast"].offer.programme == "reliable"
    right.set(title="(b) Energy incentive" + " less penalty" * is_fined, ylabel="Incentive (NT$)")
    if not np.any(list(incentives.values())):
        right.set_ylim(0, 1)
        note = "No event reaches the minimum capacity"
        right.text(0.5, 0.5, note, ha="center", transform=right.transAxes)
    for axes in (left, right):
        _event_axis(axes, reduction.index)
    return figure


def demand_incentive(contracts: Contracts) -> Figure:
    """Draw Figure 17: what the factory's signed capacity earns in each season."""
    seasons = ["winter", "summer"]
    incentives = {
        basis: [float(contracts["factory", name, basis].settlement.demand_ntd) for name in seasons]
        for basis in ("actual", "forecast")
    }
    figure, axes = new_figure(height_inches=2.8)
    _bars(axes, pd.DataFrame(incentives))
    axes.set_xticks(range(len(seasons)), [LABELS[name] for name in seasons])
    axes.set(
        title="Demand incentive of the high-voltage customer", ylabel="Incentive (NT$ a month)"
    )
    return figure


def held_out(forecasts: Forecasts) -> Figure:
    """Draw the networks' forecasts and the best simple model's against what happened."""
    figure, panels = new_figure(1, 2, 4)
    shown = (
        (forecasts.price, "Clearing price", "NT$/kWh"),
        (forecasts.reduction, "High-voltage reduction", "kW"),
    )
    for axes, (table, title, unit) in zip(panels, shown, strict=True):
        for model, marker in (("network", "o"), (skill(table).rival, "x")):
            axes.plot(table["actual"], table[model], marker, ms=4, alpha=0.7, label=LABELS[model])
        ends = [table["actual"].min(), table["actual"].max()]
        axes.plot(ends, ends, color=MEASURED, lw=1, label="No error")
        axes.set(title=title, xlabel=f"Actual ({unit})", ylabel=f"Forecast ({unit})")
        axes.legend()
    return figure


def forecast_errors(panels: dict[str, tuple[Skill, str]]) -> Figure:
    """Draw each model's error, in a panel for each title with its scores and their unit."""
    height = sum(0.9 + 0.27 * len(found.mae) for found, _ in panels.values())
    figure, grid = new_figure(len(panels), 1, height, squeeze=False)
    for axes, (title, (found, unit)) in zip(grid[:, 0], panels.items(), strict=True):
        colours = [RED if model == "network" else GREY for model in found.mae.index]
        bars = axes.barh([label(model) for model in found.mae.index], found.mae, color=colours)
        axes.bar_label(bars, fmt="{:,.3g}" if found.mae.max() < 100 else "{:,.0f}", padding=3)
        axes.set(title=title, xlabel=f"Mean absolute error ({unit})")
        axes.margins(x=0.1)
        axes.invert_yaxis()
    return figure


def strategies(incomes: pd.DataFrame, order: list[str], title: str) -> Figure:
    """Draw each strategy's settled income, with a dot for each factory and a bar for their mean."""
    totals = incomes.groupby(level="factory").sum()[in_order(incomes.columns, order)] / 1000
    names = [label(name) for name in totals]
    figure, axes = new_figure(height_inches=1.5 + 0.4 * len(names))
    axes.barh(names, totals.mean(), 0.6, color=BLUE, alpha=0.35, label="Mean")
    if len(totals) > 1:
        rows = np.tile(np.arange(len(names)), len(totals))
        axes.plot(totals.to_numpy().ravel(), rows, "o", ms=4, color=MEASURED, label="One factory")
        figure.legend(loc="outside lower center", ncols=2)
    for row, mean in enumerate(totals.mean()):
        axes.annotate(f"{mean:,.0f}", (0, row), (5, 0), textcoords="offset points", va="center")
    axes.set(title=title, xlabel="Settled over the test months (thousand NT$)")
    axes.invert_yaxis()
    return figure


def settled_months(year: pd.DataFrame) -> Figure:
    """Draw each reliable contract's capacity and income, month by month."""
    reliable = year.loc["reliable"]
    figure, (top, bottom) = new_figure(2, 1, 5.8, sharex=True)
    names = in_order(reliable.index.get_level_values("strategy"), STRATEGIES)
    names.remove("minimum")
    colours = (RED, ORANGE, BLUE, GREEN, MEASURED, *PALETTE[4:])
    looks = zip(cycle(colours), cycle(MARKERS), cycle(LINE_STYLES))
    for strategy, (colour, marker, style) in zip(names, looks, strict=False):
        months, look = reliable.loc[strategy], {"color": colour, "marker": marker, "ls": style}
        top.plot(months["capacity_kw"], **look, label=label(strategy))
        bottom.plot(months["settled_ntd"] / 1000, **look)
    top.set(title="Reliable contracts, month by month", ylabel="Capacity (kW)")
    bottom.set(ylabel="Settled (thousand NT$)", xlabel="Month")
    bottom.tick_params(axis="x", labelrotation=30)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def metered_events(events: pd.DataFrame, forecasts: pd.DataFrame, credit: str) -> Figure:
    """Draw each measured event's reduction by the rule, beside the real one and the forecasts."""
    figure, (top, bottom) = new_figure(2, 1, 6, sharex=True)
    number = pd.Series(np.arange(1, len(events) + 1), events.index)
    for axes in (top, bottom):
        name = "Counted by the programme's rule"
        axes.bar(number, events["reduction_kw"], color=BLUE, alpha=0.5, label=name)
        axes.set_ylabel("Reduction (kW)")
    name = "Against days of the same weather"
    top.plot(number, events["weather_kw"], "o", ms=4, color=MEASURED, label=name)
    top.set_title(f"Measured events. {credit}".strip())
    for model, marker, colour in (("network", "s", RED), (skill(forecasts).rival, "x", MEASURED)):
        tested = number[forecasts.index]
        bottom.plot(tested, forecasts[model], marker, ms=4, color=colour, label=LABELS[model])
    ends = f"{events.index[0]:%B %Y} to {events.index[-1]:%B %Y}"
    bottom.set(title="Forecasts from earlier months", xlabel=f"Events in order, {ends}")
    _room_for_legend(top)
    _room_for_legend(bottom)
    return figure


def income_against_error(income: pd.DataFrame) -> Figure:
    """Draw each programme's income as the forecast error grows."""
    figure, (left, right) = new_figure(1, 2, 3.4, sharex=True)
    for programme, style in zip(PROGRAMMES, ("o-", "s--"), strict=True):
        curve = income[programme]
        left.plot(100 * curve.index, curve / 1000, style, label=LABELS[programme])
        right.plot(100 * curve.index, 100 * curve / curve.iloc[0], style)
    left.set(title="Income in the test period", ylabel="Thousand NT$")
    right.set(title="Share of the error-free income", ylabel="%")
    left.legend()
    figure.supxlabel("Standard deviation of the forecast error (% of the reduction)", size="medium")
    return figure
