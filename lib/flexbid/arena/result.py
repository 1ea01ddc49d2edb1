"""The outcome of a backtest: its scores, and the ways to show them."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from flexbid.arena._scores import Scores

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Scores):
    """The outcome of a backtest. It shows its leaderboard in Jupyter.

    `leaderboard` ranks the bidders, `daily` has their cost on each day, and `cleared_kw` what
    they bought in each interval. `compare` and `significance` test differences, `plot` and
    `plot_days` draw, and `save` writes a page. `on` keeps some days, and `first + second` joins
    two backtests of the same portfolio and days. A cost is what was paid above perfect foresight,
    in the portfolio's currency. An interval without its load or prices is not scored.
    """

    # The reporting is imported on first use, because Matplotlib is slow to load.

    def plot(self) -> "Figure":
        """Each bidder's cost, summed over the test days."""
        from flexbid.arena.reporting.figures import cumulative_cost

        return cumulative_cost({self.portfolio.name: self})

    def plot_days(self, days: Iterable[date | str] | None = None) -> "Figure":
        """What cleared against the load, on these days or on the last three."""
        from flexbid.arena.reporting.figures import bids_against_load

        shown = self.on(self.days[-3:] if days is None else days)
        return bids_against_load({self.portfolio.name: shown})

    def save(self, folder: str | Path) -> Path:
        """Write the page and tables of `flexbid backtest` into `folder`, and return the page.

        Only files that flexbid wrote there are replaced. Another of the same name is an error.
        """
        from flexbid.arena.reporting.page import write_page

        return write_page(self, Path(folder))
