"""Figures that set the paper's series beside those with the baseline left alone."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flexbid.report.style import GREY, MEASURED, new_figure
from flexbid.studies.demand_bidding.reporting.figures import (
    HATCHES,
    _room_for_legend,
    bidder_month,
)
from flexbid.studies.demand_bidding.reporting.labels import LABELS
from flexbid.studies.demand_bidding.scenarios import SCENARIOS, Contracts


def contract(
    contracts: Contracts, bidder: str, season: str, honest: Contracts | None = None
) -> Figure:
    """Draw one bidder's month, with the forecast of the `honest` contracts beside it."""
    figure = bidder_month(contracts, bidder, season)
    if honest:
        signed = honest[bidder, season, "forecast"]
        paid_ntd = signed.settlement.energy_ntd + signed.settlement.penalty_ntd
        for axes, values in zip(figure.axes, (signed.offer.reduction_kw, paid_ntd), strict=True):
            axes.plot(np.asarray(values), "v", color=GREY, label=LABELS["honest"])
            axes.legend(loc="upper left", ncols=2, fontsize="small")
    return figure


def scenarios(by_bidder: pd.DataFrame, honest: pd.Series | None = None) -> Figure:
    """Draw Figure 26, with the `honest` totals, of homes that leave their baseline alone."""
    layers = {}
    for number, bidders in SCENARIOS.items():
        parts = by_bidder.loc[list(bidders)] / 1000
        reliable = parts.reindex(["factory"]).fillna(0).iloc[0]
        name = f"Scenario {number}\n" + "\n".join(LABELS[bidder] for bidder in bidders)
        layers[name] = {
            "Reliable: demand": reliable["demand"],
            "Reliable: energy less penalty": reliable["energy"] + reliable["penalty"],
            "Aggregated: energy": parts["energy"].sum() - reliable["energy"],
        }
    table = pd.DataFrame(layers).T
    figure, axes = new_figure()
    top = np.zeros(len(table))
    for (name, values), hatch in zip(table.items(), HATCHES, strict=False):
        bars = axes.bar(table.index, values, 0.6, bottom=top, hatch=hatch, label=name)
        top = top + values.to_numpy()
    axes.bar_label(bars, [f"{total:,.0f}" for total in top], padding=2)
    if honest is not None:
        name = "Total with the baseline left alone"
        axes.plot(honest.to_numpy() / 1000, "D", color="white", mec=MEASURED, ms=8, label=name)
    axes.set(title="Forecast annual incentive", ylabel="Thousand NT$")
    _room_for_legend(axes)
    return figure
