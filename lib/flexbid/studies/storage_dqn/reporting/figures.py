"""Figures 3 to 5 and 7 to 10, and ours. The notebook draws Figure 11."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from flexbid.report import style
from flexbid.studies.storage_dqn.experiments import Outcome, Trained
from flexbid.studies.storage_dqn.market import Market, held_out_months, held_out_weeks
from flexbid.studies.storage_dqn.reporting.labels import label
from flexbid.studies.storage_dqn.reporting.tables import net_benefits
from flexbid.studies.storage_dqn.results import Results, returns_in_money
from flexbid.studies.storage_dqn.settlement import Dispatch

DRAWN_CUSTOMERS = 2


def monthly_profiles(market: Market, values: np.ndarray, title: str, label: str) -> Figure:
    """Draw the mean day of each month for one value an hour (Figures 3 to 5)."""
    series = pd.Series(values, market.times)[market.known]
    profiles = series.groupby([series.index.month, series.index.hour]).mean().unstack(level=0)
    figure, axes = style.new_figure(height_inches=3.6)
    colours = sns.color_palette(style.SEQUENTIAL, 12)
    for month, profile in profiles.items():
        name, dashes = f"{pd.Timestamp(2001, month, 1):%b}", ("-", "--", ":")[month % 3]
        axes.plot(profile, color=colours[month - 1], linestyle=dashes, label=name)
    axes.set(title=title, xlabel="Hour of the day", ylabel=label, xticks=range(0, 24, 3))
    figure.legend(loc="outside right center")
    return figure


def learning(market: Market, trained: list[Trained], currency: str = "money") -> Figure:
    """Draw each agent's reward in training, in money, and their sum (Figure 7)."""
    names = ["Total", "aggregator", *(site.name for site in market.sites[:DRAWN_CUSTOMERS])]
    figure, grid = style.new_figure(2, 2, 5.2, sharex=True)
    for policy, colour, dashes, by_seed in (
        ("DQN", style.BLUE, "-", returns_in_money(market, trained)),
        ("Baseline", style.ORANGE, "--", returns_in_money(market, trained, "baseline_returns")),
    ):
        returns = np.concatenate([by_seed.sum(axis=-1, keepdims=True), by_seed], axis=-1)
        for index, (axes, name) in enumerate(zip(grid.flat, names, strict=False)):
            own = pd.DataFrame(returns[..., index].T)
            low, high = own.min(axis=1), own.max(axis=1)
            axes.fill_between(own.index, low, high, color=colour, alpha=0.25, linewidth=0)
            smooth = own.mean(axis=1).rolling(5, min_periods=1).mean()
            axes.plot(smooth, color=colour, linestyle=dashes, label=policy)
            axes.set_title(name.capitalize())
            axes.yaxis.set_major_formatter(style.SHORT_NUMBERS)
    for axes in grid.flat[len(names) :]:
        axes.set_visible(False)
    grid[0, 0].legend()
    figure.supxlabel("Episode", size="medium")
    figure.supylabel(f"Reward a day, in {currency}", size="medium")
    return figure


def operation(market: Market, year: Dispatch, index: int, currency: str) -> Figure:
    """Draw two days of the middle held-out week, from its first working day (Figures 8 and 9)."""
    site, weeks = market.sites[index], held_out_weeks(market)
    week = weeks[len(weeks) // 2]
    first = week[np.argmax(site.working_day[week] & (market.clock_hour[week] == 0))]
    hours = np.arange(first, min(first + 48, len(market.times)))
    times = market.times[hours].tz_localize(None)
    price, load_kw = (
        np.where(market.known, each, np.nan)[hours] for each in (market.price_per_kwh, site.load_kw)
    )
    rate, battery = site.rate_per_kwh[hours], site.battery
    top_price, top_kw = (
        np.nanmax(np.abs(np.r_[0, each])) or 1 for each in ([*rate, *price], load_kw)
    )
    figure, (inputs, actions) = style.new_figure(2, 1, 5, sharex=True)
    for values, name, colour, dashes in (
        (load_kw / top_kw, "Demand", style.GREY, "-."),
        (rate / top_price, "Tariff", style.BLUE, "-"),
        (price / top_price, "Market price", style.ORANGE, "--"),
        (price * year.ratio[0, hours] / top_price, "Incentive price", style.GREEN, ":"),
    ):
        inputs.step(times, values, where="post", color=colour, linestyle=dashes, label=name)
    unit = f"1 = {top_kw:,.4g} kW or\n{top_price:,.4g} {currency}/kWh"
    inputs.set(title=f"{site.name.capitalize()} customer", ylabel=f"Normalised: {unit}")
    action = year.move[index, 0, hours] / battery.largest_move
    actions.bar(times, action, width=1 / 24, align="edge", color=style.SKY, label="Action")
    charge = year.level[index, 0, hours] / battery.top_level
    actions.plot(times, charge, color=style.MEASURED, linewidth=1, label="State of charge")
    actions.set(ylabel="Share of the maximum\n(charging is positive)", xlabel="Local time")
    for axes in (inputs, actions):
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def price_distribution(market: Market, outcomes: list[Outcome], currency: str) -> Figure:
    """Draw the distributions of the market price and of the incentive (Figure 10)."""
    price = market.price_per_kwh[market.known]
    offers = np.concatenate([price * each.year.ratio[0, market.known] for each in outcomes])
    edges = np.histogram_bin_edges(np.r_[price, offers], 60)
    figure, axes = style.new_figure(height_inches=3.2)
    axes.hist(offers, edges, density=True, color=style.BLUE, label="Incentive")
    axes.hist(price, edges, density=True, histtype="step", color=style.MEASURED, label="Market")
    axes.set(title="Hourly prices", xlabel=f"Price ({currency}/kWh)", ylabel="Probability density")
    axes.legend()
    return figure


def controls(results: Results) -> Figure:
    """Draw how close each policy's customers come to perfect foresight on the held-out weeks."""
    policies = [policy for policy in results.outcomes if policy != "optimum"]
    shares = pd.Series({label(p): 100 * results.joint_share(p) for p in policies}).sort_values()
    learned = shares.index.isin([label("published"), label("improved")])
    figure, axes = _bars(shares, [f"{s:.1f}%" for s in shares], learned, "Learned", "No learning")
    axes.set(title="Customers' benefit under the paper's settlement")
    axes.set_xlabel("Share of perfect foresight on held-out weeks (%)")
    return figure


def net_benefit(results: Results, currency: str) -> Figure:
    """Draw the customers' held-out net benefit by policy in the full realistic settlement."""
    amounts = net_benefits(results).drop(columns="aggregator").sum(axis=1).sort_values()
    drawn = amounts.clip(lower=-amounts.max()) if amounts.max() > 0 else amounts
    minding = [label(policy) for policy in ("timer", "peak_aware", "perfect_foresight")]
    texts = [
        style.SHORT_NUMBERS(float(f"{amount:.3g}")) + " (bar cut)" * (bar > amount)
        for amount, bar in zip(amounts, drawn, strict=True)
    ]
    figure, axes = _bars(drawn, texts, drawn.index.isin(minding), "Guards the peak", "Does not")
    axes.set(title="Customers' benefit in the realistic settlement")
    axes.set_xlabel(f"Gain over idle batteries in held-out months ({currency})")
    axes.xaxis.set_major_formatter(style.SHORT_NUMBERS)
    return figure


def _bars(
    values: pd.Series, texts: list[str], marked: np.ndarray, name: str, other: str
) -> tuple[Figure, Any]:
    """Bars with a text beside each. The legend calls the `marked` ones `name`, the rest `other`."""
    figure, axes = style.new_figure(height_inches=1.6 + 0.4 * len(values))
    rows = np.arange(len(values))
    axes.barh(rows[marked], values[marked], color=style.BLUE, label=name)
    axes.barh(rows[~marked], values[~marked], color=style.ORANGE, hatch="//", label=other)
    look = {"xytext": (4, 0), "textcoords": "offset points", "va": "center", "size": "large"}
    for row, value, text in zip(rows, values.fillna(0), texts, strict=True):
        axes.annotate(text, (max(value, 0), row), **look)
    axes.set_yticks(rows, values.index, size="large")
    axes.margins(x=0.15)
    figure.legend(loc="outside lower center", ncols=2, fontsize="large")
    return figure, axes


def peak_day(results: Results, index: int = 0) -> Figure:
    """Draw the peak-aware schedule on the held-out day with a customer's highest load."""
    market, done = results.measured.market, results.scheme.operations[index]
    site, held_out = market.sites[index], held_out_months(market) & market.known
    hours = np.flatnonzero(market.day == market.day[np.argmax(site.load_kw * held_out)])
    load_kw, clock = np.where(market.known, site.load_kw, np.nan)[hours], market.clock_hour[hours]
    figure, (meter, battery) = style.new_figure(2, 1, 5.2, sharex=True)
    for axes, values, name, colour, dashes in (
        (meter, load_kw, "Load", style.MEASURED, "-"),
        (meter, load_kw + done.drawn_kwh[hours], "Meter", style.BLUE, "--"),
        (meter, done.limit_kw[hours], "Planned limit", style.RED, ":"),
        (battery, done.planned_kw[hours], "Planned", style.ORANGE, "-"),
        (battery, done.drawn_kwh[hours], "With the guard", style.BLUE, "--"),
    ):
        axes.step(clock, values, where="mid", color=colour, linestyle=dashes, label=name)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    title = f"{site.name.capitalize()} customer, {market.times[hours[0]]:%Y-%m-%d}"
    meter.set(title=title, ylabel="Power (kW)")
    battery.set(xlabel="Hour of the day", ylabel="Battery's charging (kW)", xticks=range(0, 24, 3))
    return figure
