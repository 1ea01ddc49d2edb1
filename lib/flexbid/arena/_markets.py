"""What we know of real day-ahead markets: Europe's coupled auction, its clock and its limits."""

from dataclasses import dataclass
from datetime import date, tzinfo
from zoneinfo import ZoneInfo

import pandas as pd

from flexbid.arena.holiday_calendar import country_of
from flexbid.config import known_zone
from flexbid.data.reading._currencies import PER_EURO
from flexbid.errors import FlexbidError

AUCTION_ZONE = "Europe/Brussels"
_COUPLED_COUNTRIES = (
    *("AT", "AX", "BE", "BG", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU"),
    *("IE", "IT", "LT", "LU", "LV", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK"),
)
_ISLANDS = ("Atlantic/", "Africa/")  # Such as the Canaries, which take no part in the auction.
# Per MWh in euros. Few weeks in Europe have had a higher median, or nearly all prices lower.
_HIGH_MEDIAN, _LOW_TOP = 350, 3
_RECENT = pd.Timedelta(days=90)


@dataclass(frozen=True)
class PriceLimits:
    """The lowest and the highest price per MWh that an order may have, and who says so."""

    floor: float
    cap: float
    source: str


# By the first day of delivery, which is one day after the first day of trading.
_EURO_LIMITS = {
    date(2013, 11, 26): PriceLimits(-500, 3000, "Nord Pool's exchange information 59/2013"),
    date(2022, 5, 11): PriceLimits(-500, 4000, "the exchanges' joint notice for 10 May 2022"),
    date(2026, 5, 29): PriceLimits(-600, 4000, "the NEMO Committee's notice for 28 May 2026"),
}
_FIRST_DAY = min(_EURO_LIMITS)


def price_limits(currency: str, zone: tzinfo, day: date) -> PriceLimits | None:
    """Those of Europe's coupled auction for delivery on `day`. We know no other market's."""
    if currency != "EUR" or (country_of(str(zone)) and not _is_coupled(zone)):
        return None
    return euro_limits(day) if day >= _FIRST_DAY else None


def euro_limits(day: date) -> PriceLimits:
    """The coupled auction's limits on that day, or its first ones, as a guess for elsewhere."""
    return _EURO_LIMITS[max((since for since in _EURO_LIMITS if since <= day), default=_FIRST_DAY)]


def market_zone(name: str | None) -> tzinfo | None:
    """The market's clock, if one is named."""
    try:
        return None if name is None else ZoneInfo(known_zone(name))
    except ValueError as error:
        raise FlexbidError(f"market_timezone (--market-timezone): {error}") from None


def keeps_auction_time(zone: tzinfo) -> bool:
    """Whether the zone is in Europe's coupled auction, and on that auction's clock."""
    summer = pd.Timestamp("2026-07-01")
    return _is_coupled(zone) and summer.tz_localize(zone) == summer.tz_localize(AUCTION_ZONE)


def clock_doubts(zone: tzinfo) -> tuple[str, ...]:
    """A warning if the pool trades in the coupled auction, and its clock is not that auction's."""
    if not _is_coupled(zone) or keeps_auction_time(zone):
        return ()
    return (
        f"Days are taken on the clock of {zone}, but Europe's coupled auction runs from 00:00 to "
        "24:00 CET and closes at 12:00 CET. If you trade there, set market_timezone "
        f"(--market-timezone) to {AUCTION_ZONE}. If not, set it to {zone}.",
    )


def unit_doubts(price: pd.Series, currency: str) -> tuple[str, ...]:
    """A warning if the last months' prices per MWh are not of a market's usual size."""
    price = price.dropna()
    if price.empty or currency not in PER_EURO:
        return ()
    size = price[price.index[-1] - _RECENT :].abs()
    euros = size / PER_EURO[currency]
    if euros.median() <= _HIGH_MEDIAN and euros.quantile(0.95) >= _LOW_TOP:
        return ()
    side = "high" if euros.median() > _HIGH_MEDIAN else "low"
    return (
        f"Its recent prices are about {float(f'{size.median():.2g}'):,g} {currency}/MWh, which is "
        f"very {side} for a day-ahead market. Check their unit (--set price.unit=...).",
    )


def _is_coupled(zone: tzinfo) -> bool:
    name = str(zone)
    return country_of(name) in _COUPLED_COUNTRIES and not name.startswith(_ISLANDS)
