"""The folder that `flexbid backtest` writes: a page that opens offline, and its tables as CSV."""

from importlib.metadata import version
from pathlib import Path

import jinja2

from flexbid._own_files import check_replaceable, write_own
from flexbid.arena._scores import Scores
from flexbid.arena.gate import LOAD
from flexbid.arena.reporting import _summary, figures, prose, tables, words
from flexbid.report import style
from flexbid.report.markdown import to_html
from flexbid.report.page import TEMPLATES
from flexbid.report.tables import csv_text, html_text

_LOADER = jinja2.ChoiceLoader(
    [jinja2.PackageLoader("flexbid.arena.reporting"), jinja2.PackageLoader("flexbid.report")]
)
_FIGURES = ("leaderboard", "cumulative_cost", "days", "significance")
FILES = (
    *("leaderboard.csv", "daily.csv", "cleared.csv", "summary.json", "index.html"),
    *(f"{name}.png" for name in _FIGURES),
)


def write_page(result: Scores, folder: Path) -> Path:
    """Write the tables, the figures, `summary.json` and, last, `index.html`.

    A file of one of these names that flexbid did not write is an error, and stays as it is.
    """
    check_replaceable(folder, FILES)
    portfolio = result.portfolio
    currency = {"currency": portfolio.currency}
    files: dict[str, str | bytes] = {
        "leaderboard.csv": csv_text(result.leaderboard.assign(**currency)),
        "daily.csv": csv_text(result.daily.assign(**currency)),
        "cleared.csv": csv_text(result.measured.join(result.cleared_kw.add_suffix("_bid_kw"))),
        "summary.json": _summary.text("backtest", _summary.of_backtest(result)),
    }
    results = {portfolio.name: result}
    drawn = {
        "leaderboard": figures.leaderboards,
        "cumulative_cost": figures.cumulative_cost,
        "days": figures.sample_days,
    }
    if len(result.ranking) > 1:
        drawn["significance"] = figures.significance
    files |= {f"{name}.png": style._png(draw(results)) for name, draw in drawn.items()}

    events = tables.event_days(results)
    page = TEMPLATES.overlay(loader=_LOADER).get_template("backtest.html")
    files["index.html"] = page.render(
        result=result,
        portfolio=portfolio,
        standing=to_html(prose.standing(result)),
        settlement=prose.settlement(result),
        reasons=to_html(prose.why_they_lose(result)),
        leaderboard=html_text(*tables.leaderboard(result, words.power_unit(result.measured[LOAD]))),
        events="" if events.empty else html_text(events, 3),
        holidays=[f"{d} ({portfolio.holidays[d]})" for d in result.days if d in portfolio.holidays],
        version=version("flexbid"),
    )
    write_own(folder, files, stale=FILES)
    return folder / "index.html"
