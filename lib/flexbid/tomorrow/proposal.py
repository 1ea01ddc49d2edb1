"""A bid for one day, with the evidence for it, and its one-page report."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flexbid import clock
from flexbid._own_files import write_own
from flexbid.arena.reporting import _summary
from flexbid.arena.reporting.words import power, power_unit, significant
from flexbid.metrics import diebold_mariano
from flexbid.report import style, tables
from flexbid.report.page import TEMPLATES
from flexbid.report.wording import significance
from flexbid.tomorrow.figures import backtest_figure
from flexbid.tomorrow.history import Morning

FILES = (
    *("orders.csv", "bid.csv", "backtest.csv", "summary.json", "index.html"),
    *("bid.png", "backtest.png", "response.png"),
)


@dataclass(frozen=True)
class Evidence:
    """What the page shows beside the bid itself."""

    settlement: str = ""
    costs: pd.DataFrame | None = None  # By bidder, on the days of the backtest.
    choice: str = ""
    choice_costs: pd.DataFrame | None = None  # By bidder, on the days that chose the method.
    response: Figure | None = None
    limits: str = ""  # The orders' price limits, and their source.
    facts: Mapping[str, Any] = field(default_factory=dict)  # For summary.json.


@dataclass(frozen=True)
class Proposal:
    """Tomorrow's bid.

    `table` is the bid by interval, in kW, and `orders` the same as a trader enters it, in MW.
    `headline` is three sentences: what to submit, what it would have saved, and how much load can
    move. `method` names the bidder. `backtest` has `measured_kw`, `bid_kw` and `naive_kw` on
    recent days, and is empty if none was run. Read `warnings` before you submit the bid.
    """

    table: pd.DataFrame
    backtest: pd.DataFrame
    _history: Morning
    _title: str
    _method: str
    _curves: Figure
    _shortfall_ratio: float = 1.0
    orders: pd.DataFrame | None = None
    headline: tuple[str, ...] = ()
    method: str = ""
    warnings: tuple[str, ...] = ()
    _evidence: Evidence = field(default_factory=Evidence)

    def save(self, folder: str | Path) -> Path:
        """Write `orders.csv`, `bid.csv`, `summary.json`, the backtest and the page.

        It returns the page's path. Only files that flexbid wrote there are replaced, and another
        of the same name is an error.
        """
        folder = Path(folder)
        files: dict[str, str | bytes] = {"bid.csv": _times_text(self.table)}
        figures = {"bid": self._curves, "response": self._evidence.response}
        if not self.backtest.empty:
            files["backtest.csv"] = _times_text(self.backtest)
            figures["backtest"] = backtest_figure(self.backtest)
        if self.orders is not None:
            files["orders.csv"] = _orders_text(self.orders)
        files |= {f"{name}.png": style._png(each) for name, each in figures.items() if each}
        about = {"day": str(self._history.day), "method": self.method, **self._evidence.facts}
        files["summary.json"] = _summary.text("bid", about | {"warnings": self.warnings})
        files["index.html"] = TEMPLATES.get_template("bid.html").render(
            kind=self._title,
            bid=self,
            minutes=round(clock.step_of(self.table.index) / clock.HOUR * 60),
            history=self._history,
            load_ends=self._history.load_ends,
            method=self._method,
            evidence=self._evidence,
            html_table=_html_table,
            version=version("flexbid"),
        )
        write_own(folder, files, stale=FILES)  # An earlier bid's orders must not stay behind.
        return folder / "index.html"

    @property
    def calendar(self) -> str:
        """What kind of day the bid is for, and by which calendar."""
        return self._history.calendar

    def summary(self) -> str:
        """By how much the method missed the load on recent days, in words."""
        if self.backtest.empty:
            return "It was not backtested."
        missed = self.backtest[["bid_kw", "naive_kw"]].rsub(self.backtest["measured_kw"], axis=0)
        loss = missed.abs() * (1 + (self._shortfall_ratio - 1) * (missed > 0))
        daily = loss.groupby(loss.index.date).mean()
        ours, naive = daily.mean()
        p_value = diebold_mariano(daily["bid_kw"], daily["naive_kw"]).p_value
        ratio, unit = self._shortfall_ratio, power_unit(self.backtest)
        weighted = f", counting a shortfall {ratio:g} times" if ratio != 1 else ""
        shown = [power(error, unit) for error in (ours, naive)]
        verdict = "as well" if shown[0] == shown[1] else "better" if naive < ours else "worse"
        return (
            f"On {len(daily)} recent days this method missed the load by {shown[0]} on "
            f"average{weighted}. A naive bid, the load of two days before, did {verdict}, with "
            f"{shown[1]}. The difference is {significance(p_value)}."
        )


def folder_for(out: str | Path, day: date) -> Path:
    """The folder that `out` names for this day."""
    return Path(str(out).replace("{day}", str(day))).expanduser()


def _html_table(table: pd.DataFrame) -> str:
    """Amounts have three digits, and counts stay whole."""
    amounts = table.select_dtypes(float).map(significant)
    return tables.html_text(table.assign(**amounts), 0)


def _times_text(frame: pd.DataFrame) -> str:
    stamps = pd.Index([time.isoformat() for time in frame.index], name="time")
    return tables.csv_text(frame.set_axis(stamps))


def _orders_text(orders: pd.DataFrame) -> str:
    """Times carry their offset, and numbers all their digits and no exponent."""
    times = {name: [time.isoformat() for time in orders[name]] for name in ("start", "end")}
    return orders.assign(**times).to_csv(
        index=False,
        lineterminator="\n",
        float_format=lambda number: np.format_float_positional(number, trim="-"),
    )
