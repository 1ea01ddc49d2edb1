"""Our figures of the bids. The notebook draws Figure 14 itself."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flexbid import clock
from flexbid.report import style
from flexbid.studies.two_level.agents.scenarios import SCENARIOS
from flexbid.studies.two_level.bidding.backtest import Backtest
from flexbid.studies.two_level.reporting.figures.agents import day_axis
from flexbid.studies.two_level.reporting.labels import label


def penalties(backtest: Backtest, currency: str) -> Figure:
    """Each bid's penalty over all test days, and two bids against the load on the last of them."""
    totals = backtest.daily("penalty").sum()
    figure, (top, bottom) = style.new_figure(2, 1, 7.5, height_ratios=[3, 2])
    is_papers = totals.index.isin(SCENARIOS)
    bars = top.barh(
        totals.index.map(label), totals, color=np.where(is_papers, style.ORANGE, style.BLUE)
    )
    top.bar_label(bars, fmt="{:,.2f}", padding=3)
    top.set(title=f"Penalty over {len(backtest.daily('penalty'))} test days", xlabel=currency)
    top.margins(x=0.12, y=0.02)
    top.invert_yaxis()

    days = clock.days_of(backtest.bids_kwh.index)
    bids, outcomes = (f[days == days[-1]] for f in (backtest.bids_kwh, backtest.outcomes_kwh))
    hours = bids.index.hour + 0.5
    low, high = outcomes.min(axis=1), outcomes.max(axis=1)
    bottom.fill_between(hours, low, high, color=style.GREY, linewidth=1.5, label="The outcomes")
    bottom.plot(hours, bids["scenario_3"], "--", color=style.ORANGE, label=label("scenario_3"))
    bottom.plot(hours, bids["stochastic"], color=style.BLUE, label=label("stochastic"))
    day_axis(bottom, f"The last day, {days[-1]:%Y-%m-%d}", "Energy (kWh)")
    bottom.set_xlabel("Hour on the market's clock")
    bottom.legend()
    return figure


def pool_savings(pools: pd.DataFrame, currency: str) -> Figure:
    """What anticipating the response saves per MWh, by the size of the pool and by market."""
    figure, panels = style.new_figure(1, 2, 4, sharey=True)
    for axes, (market, table) in zip(panels, pools.groupby(level=0, sort=False), strict=True):
        places = np.arange(len(table))
        for shift, marker, name, words in (
            (-0.06, "o-", "saving", "Who takes part is unknown"),
            (0.06, "s--", "known_saving", "Who takes part is known"),
        ):
            half_width = (table[f"{name}_high"] - table[f"{name}_low"]) / 2
            axes.errorbar(places + shift, table[name], half_width, fmt=marker, label=words)
        axes.axhline(0, color=style.MEASURED, linewidth=0.8)
        axes.set_xticks(places, [f"{size:,}" for _, size in table.index])
        axes.set(title=label(market), xlabel="Resampled homes (a modelled pool)")
    panels[0].set_ylabel(f"Penalty saved ({currency}/MWh)")
    panels[0].legend(loc="upper left")
    return figure
