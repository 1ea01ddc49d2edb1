"""How the pages name portfolios, settlements and forms of bid, and how they write amounts."""

import math

import numpy as np
from numpy.typing import ArrayLike

from flexbid.arena._scores import Scores
from flexbid.arena._standings import BOOSTING_TOLD, DIRECT_CURVE
from flexbid.arena.bid import KW_PER_MW
from flexbid.arena.gate import IMBALANCE_PRICE

LOAD_KINDS = {"modelled": "simulated", "synthetic": "synthetic", "user": "user"}
FORMS = {
    "quantity": "Fixed quantities",
    "curve": "Step curves",
    "flex": "The form that flex chose each day",
    DIRECT_CURVE: "Step curves without devices or scenarios",
    "prices known": "flex's forecast, told the prices",
    BOOSTING_TOLD: "Boosting, told the prices",
}
GROUP = "group of "
SETTLED_AT = {"two": "two prices", "single": "a single price"}
OTHER_SETTLEMENT = {"two": "single", "single": "two"}
KILOWATTS = (1.0, "kW")


def load_kind(result: Scores) -> str:
    """Whether the load is measured, simulated, synthetic or the user's."""
    return LOAD_KINDS.get(result.portfolio.provenance, "measured")


def title(name: str, result: Scores) -> str:
    """A portfolio's name with its kind of load, so that no simulation passes for a measurement."""
    return name if load_kind(result) == "user" else f"{name} ({load_kind(result)})"


def money(result: Scores) -> str:
    """The currency, or a word in its place."""
    return result.portfolio.currency or "money"


def cost(result: Scores) -> str:
    """What a cost is called. Without imbalance prices it rests on an assumed rate."""
    return "Cost" if IMBALANCE_PRICE in result.measured else "Notional cost"


def form_name(key: str) -> str:
    """What a variant of flex is called in tables and figures."""
    return FORMS.get(key) or f"Exclusive {key}"


def group_sizes(forms: Scores) -> dict[int, str]:
    """The variants that are exclusive groups, by their number of profiles."""
    return {int(name.removeprefix(GROUP)): name for name in forms.bidders if name.startswith(GROUP)}


def significant(value: float, digits: int = 3) -> str:
    """`685,000`, `12.3` or `0.0456`."""
    if not value or not math.isfinite(value):
        return "0" if math.isfinite(value) else ""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"


def estimate(value: float, low: float, high: float) -> list[str]:
    """A value and its interval, rounded to about a tenth of that interval, or to three digits."""
    size = max(abs(low), abs(high))
    if not size:
        return ["0"] * 3
    place = math.floor(math.log10(max((high - low) / 5, size / 100)))
    # An interval that leaves out zero must not seem to reach it.
    return [
        f"{rounded:,.{max(-place, 0)}f}" if (rounded := round(x, -place)) else significant(x, 1)
        for x in (value, low, high)
    ]


def power_unit(load_kw: ArrayLike) -> tuple[float, str]:
    """The kW in the unit that suits these loads, and that unit's name."""
    is_large = np.nanmax(np.abs(np.asarray(load_kw, float)), initial=0) >= KW_PER_MW
    return (KW_PER_MW, "MW") if is_large else KILOWATTS


def power(kw: float, unit: tuple[float, str] | None = None) -> str:
    """`685 MW` or `12.3 kW`."""
    size, name = unit or power_unit(kw)
    return f"{significant(kw / size)} {name}"


def energy(kwh: float) -> str:
    """`35,200 MWh` or `840 kWh`."""
    return f"{power(kwh)}h"
