"""The scorecard: every paper and the arena at a glance, for a browser and for a git host."""

import csv
from pathlib import Path
from typing import Any

from flexbid.config import ARENA, in_report_order
from flexbid.data.provenance import STAND_IN
from flexbid.errors import FlexbidError
from flexbid.files import read_json, write_text
from flexbid.report.page import TEMPLATES


def write_scorecard(reports: Path) -> None:
    """Write `index.html`, `README.md` and their pictures from the reports in this folder."""
    # Imported late: it brings in matplotlib, and most stages write no scorecard.
    from flexbid.report.claims_figure import _draw_overview, draw_claims

    names = (path.parent.name for path in reports.glob("[!.]*/run.json"))
    runs = {name: _run(reports, name) for name in in_report_order(names)}
    if not runs:
        raise FlexbidError(f"{reports} holds no study's report: run `dvc repro`")
    arena = runs.pop(ARENA, None)
    draw_claims(list(runs.values()), reports / "claims.png")
    _draw_overview(list(runs.values()), reports / "overview.png")
    for template, name in (("scorecard.html", "index.html"), ("scorecard.md", "README.md")):
        page = TEMPLATES.get_template(template).render(
            runs=list(runs.values()),
            arena=arena,
            leaderboard=arena and _leaderboard(reports / ARENA / "exports" / "leaderboard.csv"),
        )
        write_text(reports / name, page)


def _run(reports: Path, name: str) -> dict[str, Any]:
    try:
        run = read_json(reports / name / "run.json")
    except ValueError:
        raise FlexbidError(
            f"{reports / name / 'run.json'} is damaged: run `dvc repro --force {name}`"
        ) from None
    return {
        **_in_present_form(run),
        "conclusion": run.get("conclusion") or run["findings"][0],
        "set_aside": (reports / STAND_IN / name / "run.json").is_file(),
        "has_markdown": (reports / name / "README.md").is_file(),
    }


def _in_present_form(run: dict[str, Any]) -> dict[str, Any]:
    """A report of version 0.1 or 0.2 has no checks, and of its numbers at most the ratios."""
    if "numbers" in run:
        return run
    roles = {claim["id"]: claim.get("kind", "result") for claim in run["claims"]}
    numbers = [
        {"claim": claim, "paper": 1, "ours": ratio, "ratio": ratio, "role": roles[claim]}
        for claim, ratios in run.get("ratios", {}).items()
        for ratio in ratios.values()
    ]
    return run | {
        "paper": {"authors_and_year": "", **run["paper"]},
        "claims": [{"check": "not checked", **claim} for claim in run["claims"]],
        "numbers": numbers,
    }


def _leaderboard(path: Path) -> list[dict[str, Any]]:
    """A row for each portfolio, with every bidder's cost and the lowest of them."""
    portfolios: dict[str, dict[str, Any]] = {}
    with path.open(encoding="utf-8", newline="") as stream:
        for entry in csv.DictReader(stream):
            # Without imbalance prices there is no single-price cost, and the rate is assumed.
            notional = "" if entry["single_price_cost_per_mwh"] else "notional "
            about: dict[str, Any] = {
                "name": entry["portfolio"],
                "data": entry["load"],
                "currency": f"{notional}{entry['currency']}".strip(),
                "costs": {},
            }
            row = portfolios.setdefault(entry["portfolio"], about)
            row["costs"][entry["bidder"]] = float(entry["cost_per_mwh"])
    return [{**row, "lowest": min(row["costs"].values())} for row in portfolios.values()]
