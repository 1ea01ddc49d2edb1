"""Numbers for a trader to read: few digits, in a unit that suits the pool's size."""

import math

import numpy as np
from numpy.typing import ArrayLike

from flexbid.arena.bid import KW_PER_MW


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
    return (KW_PER_MW, "MW") if is_large else (1.0, "kW")


def power(kw: float, unit: tuple[float, str] | None = None) -> str:
    """`685 MW` or `12.3 kW`."""
    size, name = unit or power_unit(kw)
    return f"{significant(kw / size)} {name}"


def energy(kwh: float) -> str:
    """`35,200 MWh` or `840 kWh`."""
    return f"{power(kwh)}h"
