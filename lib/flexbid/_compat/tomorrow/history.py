"""The `History` that earlier releases passed between the steps of a bid."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from flexbid import clock
from flexbid._own_files import check_replaceable
from flexbid.arena.gate import LOAD, PRICE
from flexbid.arena.holiday_calendar import Holidays
from flexbid.arena.inputs import Source
from flexbid.arena.portfolio import Portfolio
from flexbid.arena.registry import Entrant
from flexbid.data.reading import Reading
from flexbid.errors import FlexbidError
from flexbid.tomorrow.assembly import _price_unit, propose
from flexbid.tomorrow.history import Morning, read_morning
from flexbid.tomorrow.orders import Rules
from flexbid.tomorrow.proposal import FILES, Proposal

BACKTEST_DAYS = 14
_HOURS_OF_A_TESTED_DAY = 18


@dataclass(frozen=True)
class History:
    """The arena's gate for `day` as one table, with what the page says of its inputs."""

    hours: pd.DataFrame  # load_kw until the gate, price and temperature_c; on the load's clock.
    day: date
    gate_hour: int
    load_name: str  # Its file, for messages.
    price_name: str  # With its unit, such as price_eur_per_mwh.
    price_unit: str
    notes: dict[str, tuple[str, ...]]  # By input: what was detected, and what is missing.
    holidays: frozenset[date] = frozenset()
    calendar: str = ""  # What kind of day `day` is, and by which calendar.
    warnings: tuple[str, ...] = ()
    readings: Mapping[str, Reading] = field(default_factory=dict, repr=False)
    is_priced: bool = False

    @property
    def load_ends(self) -> pd.Timestamp:
        """For the page of a `Proposal` that a program made with this history."""
        return self.hours[LOAD].last_valid_index() + clock.step_of(self.hours.index)

    def hours_of(self, day: date) -> pd.DatetimeIndex:
        """The starts of that day's intervals."""
        return self.hours.index[self.hours.index.date == day]

    def recent_days(self, count: int, lead_days: int) -> list[date]:
        """The last days with most of their load, that have `lead_days` of history before them."""
        dates = self.hours.index.date
        measured = self.hours["load_kw"].groupby(dates).count() >= _HOURS_OF_A_TESTED_DAY
        led = self.hours.notna().all(axis=1).groupby(dates).sum().cumsum() >= 24 * (lead_days + 2)
        tested = measured.index[measured & led & (measured.index < self.day - timedelta(1))]
        if len(tested) < 4:
            raise FlexbidError(
                f"{self.load_name}: from {dates[0]} to {dates[-1]} it has {len(tested)} days to "
                f"backtest on, and 4 are needed. Each needs {_HOURS_OF_A_TESTED_DAY} hours of "
                f"load, and {lead_days} earlier days that have load, price and temperature"
            )
        return tested.tolist()[-count:]


def history_of(morning: Morning) -> History:
    """What is known on that morning, in the released form."""
    portfolio, gate = morning.portfolio, morning.gate
    return History(
        gate.frame.rename(columns={PRICE: "price"}),
        gate.day,
        gate.gate_hour,
        portfolio.name,
        PRICE,
        _price_unit(portfolio),
        morning.notes,
        frozenset(gate.holidays),
        morning.calendar,
        morning.warnings,
        morning.readings,
        morning.is_priced,
    )


def gather_portfolio(
    given: Mapping[str, Source | None],
    timezone: str | None,
    day: date | str | None,
    gate_hour: int,
    holidays: Holidays,
    step: str | None,
) -> tuple[Portfolio, History]:
    """The history as the arena's bidders take it. The portfolio holds only what the gate knows."""
    morning = read_morning(given, day, gate_hour, timezone=timezone, holidays=holidays, step=step)
    return morning.portfolio, history_of(morning)


def by_bidder(
    method: Entrant, form: str | None, portfolio: Portfolio, history: History, rules: Rules
) -> Proposal:
    """The proposal of one of the arena's bidders, or of the best of them."""
    gate = portfolio.gate(history.day, history.gate_hour)
    said = history.notes, history.calendar, history.warnings, history.is_priced
    return propose(Morning(portfolio, gate, history.readings, *said), method, form, rules)


def check_folder(folder: Path) -> None:
    """Refuse a place that a bid cannot be written to, or only by replacing a user's file."""
    check_replaceable(folder, FILES)
