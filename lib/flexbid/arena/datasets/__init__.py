"""The arena's portfolios as datasets: eight built-in ones, and the user's own."""

from typing import Any

import pandas as pd

from flexbid.arena.datasets import readers
from flexbid.arena.datasets.catalogue import CATALOGUE
from flexbid.arena.datasets.stand_ins import stand_in
from flexbid.arena.gate import LOAD
from flexbid.arena.params import Data, OwnPortfolio
from flexbid.arena.portfolio import INPUTS, Portfolio
from flexbid.data.datasets import Dataset, describe_gaps
from flexbid.data.inputs import Input
from flexbid.data.reading import to_step


def prepare(inputs: dict[str, Input], params: Data, seed: int) -> dict[str, Dataset]:
    """A dataset for each portfolio. One that lacks any of its files is wholly synthetic."""
    built_in = {name: _built_in(name, inputs, seed) for name in params.portfolios}
    return built_in | {name: _own(name, own, inputs) for name, own in params.own.items()}


def _built_in(name: str, inputs: dict[str, Input], seed: int) -> Dataset:
    entry = CATALOGUE[name]
    facts: dict[str, Any] = {
        "title": entry.title,
        "currency": entry.currency,
        "holidays": entry.holidays,
        "test_days": list(entry.test_days().strftime("%Y-%m-%d")),
        "known_inputs_are_late": entry.known_inputs_are_late,
    }
    listed = tuple(key for key in entry.inputs if key in inputs)
    if listed != entry.inputs or any(inputs[key].origin == "stand_in" for key in listed):
        description = f"A made-up pool in the place of {name}."
        facts["title"] = f"Stand-in for {name}"
        return Dataset(stand_in(name, seed), "synthetic", description, listed, (), facts)
    frame = _read(name, inputs).loc[entry.first_day : entry.last_test_day].rename_axis("time")
    if name == "portugal_pumping":
        with_gaps = set(frame.index[frame.isna().any(axis=1)].strftime("%Y-%m-%d"))
        facts["test_days"] = [day for day in facts["test_days"] if day not in with_gaps]
    notes = (*entry.notes, describe_gaps(frame[LOAD].rename("The load")))
    return Dataset(frame, entry.provenance, entry.description, listed, notes, facts)


def _read(name: str, inputs: dict[str, Input]) -> pd.DataFrame:
    if name == "germany_pumping":
        paths = {key: inputs[key].path for key in CATALOGUE[name].inputs}
        return readers.read_german_pumping(paths)
    if name == "portugal_pumping":
        files = (inputs[key].paths.values() for key in CATALOGUE[name].inputs)
        return readers.read_portuguese_pumping(*files)
    path = inputs[name].path
    if name == "quebec":
        return readers.read_quebec_pool(path)
    if "british_prices" not in CATALOGUE[name].inputs:
        return readers.read_simulated_pool(path, CATALOGUE[name].first_day)
    prices = readers.read_british_prices(inputs["british_prices"].path)
    if name == "london_all":
        return readers.read_all_london_homes(path, prices)
    return to_step(readers.read_dynamic_tariff_homes(path).join(prices), "1h")


def _own(name: str, own: OwnPortfolio, inputs: dict[str, Input]) -> Dataset:
    keys = {key: f"own.{name}.{key}" for key in INPUTS if getattr(own, key) is not None}
    known = {key: f"own.{name}.known.{key}" for key in own.known}
    portfolio = Portfolio(
        **{key: inputs[found].user for key, found in keys.items()},  # type: ignore[arg-type]
        known={key: inputs[found].user for key, found in known.items()},
        timezone=own.timezone,
        market_timezone=own.market_timezone,
        step=own.step,
        holidays=own.holidays,
        currency=own.currency,
        min_kw=own.min_kw,
        max_kw=own.max_kw,
    )
    facts = {
        "title": name,
        "currency": portfolio.currency,
        "holidays": list(own.holidays),
        "test_days": [day.isoformat() for day in portfolio.test_days(own.test_days)],
        "min_kw": own.min_kw,
        "max_kw": own.max_kw,
        "timezone": str(portfolio.local_zone) if own.market_timezone else None,
    }
    notes = [f"{key}: {note}" for key, found in portfolio.notes.items() for note in found]
    doubts = [text for found in portfolio.warnings.values() for text in found]
    notes += [f"Warning: {text}" for text in doubts if not any(text in note for note in notes)]
    notes.append(portfolio.holidays_note)
    description = f"Your own {', '.join(key.replace('_', ' ') for key in (*keys, *known))}."
    used = (*keys.values(), *known.values())
    return Dataset(portfolio.frame, "user", description, used, tuple(notes), facts)
