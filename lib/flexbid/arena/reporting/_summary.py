"""`summary.json`: what a run of `bid`, `backtest` or `settle` found, for a program to read."""

import math
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from flexbid.arena._scores import Scores
from flexbid.arena.gate import IMBALANCE_PRICE
from flexbid.arena.portfolio import Portfolio
from flexbid.files import _json_text


def text(command: str, content: Mapping[str, Any]) -> str:
    """The file's content, in strict JSON."""
    return _json_text(_plain({"flexbid": version("flexbid"), "command": command, **content}))


def of_market(portfolio: Portfolio) -> dict[str, Any]:
    """The clock and the money that the numbers are in."""
    has_imbalance_price = IMBALANCE_PRICE in portfolio.frame
    return {
        "market_timezone": str(portfolio.zone),
        "step_minutes": round(60 * portfolio.hours),
        "currency": portfolio.currency or None,
        "settlement": portfolio.settlement if has_imbalance_price else "notional",
    }


def of_scores(result: Scores) -> dict[str, Any]:
    """The first and last `day`, the cheapest bidder as the `method`, and each bidder's totals."""
    return {
        "first_day": str(result.days[0]),
        "day": str(result.days[-1]),
        "days": len(result.days),
        "method": next(iter(result.ranking), None),
        "totals": result.leaderboard.to_dict("index"),
    }


def of_backtest(result: Scores) -> dict[str, Any]:
    """All that `flexbid backtest` writes."""
    warnings = [*result.portfolio._all_warnings, *result.describe_failures()]
    return {**of_scores(result), **of_market(result.portfolio), "warnings": warnings}


def _plain(value: Any) -> Any:
    """JSON has no NaN, and no use for a float's last digits."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    return value
