"""The high-voltage customer, the homes and the sites of real events: the user's own, or ours."""

import numpy as np
import pandas as pd

from flexbid.clock import daily_mean, days_of, hourly_index, span
from flexbid.data.datasets import Dataset, Provenance, describe_gaps, own_dataset
from flexbid.data.inputs import Input
from flexbid.data.readers._taiwan import read_chiller_plant
from flexbid.data.readers.austin_2014 import APARTMENTS, WITH_CAR, read_austin_homes
from flexbid.data.readers.austin_house import read_austin_house
from flexbid.data.readers.dataport import read_homes
from flexbid.data.readers.quebec import CREDIT, read_quebec
from flexbid.data.reading import read_series, to_step
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError
from flexbid.studies.demand_bidding._factory import replay_chiller_kw, shed_share
from flexbid.studies.demand_bidding.datasets import austin, records, stand_ins
from flexbid.studies.demand_bidding.datasets.homes import KINDS, model_homes
from flexbid.studies.demand_bidding.datasets.records import TAIPEI, in_taipei

_DATAPORT_CIRCUITS = {
    "controllable": ("air1", "air2", "air3", "airwindowunit1", "furnace1", "furnace2"),
    "dishwasher": ("dishwasher1",),
    "washer": ("clotheswasher1", "clotheswasher_dryg1"),
    "dryer": ("drye1", "dryg1"),
    "car": ("car1", "car2"),
}
_EVENT_COLUMNS = ["site", "homes", "load_kw", "temperature_c", "event"]


def chiller(found: Input, temperature: Dataset, rng: np.random.Generator) -> Dataset:
    """Return the factory's hourly controllable load: the user's, or a replayed plant's."""
    if found.user:
        reading = read_series(found.user, "load")
        frame = to_step(reading.series, "1h").to_frame()
        return own_dataset("chiller", found.user, frame, reading.notes)
    is_measured = found.origin == "source"
    plant = read_chiller_plant(found.path) if is_measured else stand_ins.chiller_plant(rng)
    degrees = daily_mean(temperature.frame["temperature_c"]).dropna()
    load_kw = replay_chiller_kw(plant, degrees, rng)
    frame = pd.DataFrame(
        {"load_kw": load_kw.to_numpy().ravel()}, hourly_index(degrees.index, TAIPEI)
    )
    plants = "A Taiwanese chiller plant of 2020-21" if is_measured else "A generated chiller plant"
    description = f"{plants}, replayed under the temperatures of the study's days."
    notes = (describe_gaps(plant["load_kw"]),)
    kind = _modelled_from(temperature) if is_measured else "synthetic"
    return Dataset(frame, kind, description, ("chiller", *temperature.inputs), notes)


def reductions(
    file: UserFile | None, price: Dataset, temperature: Dataset, rng: np.random.Generator
) -> Dataset:
    """Return the user's recorded reductions, or the share that the modelled factory sheds."""
    if file:
        return own_dataset("reductions", file, *records.read_daily_values(file, "reduction_kw"))
    daily_price, degrees = (daily_mean(each.frame.iloc[:, 0]) for each in (price, temperature))
    share = shed_share(daily_price, degrees, rng)
    description = (
        "The share of its chillers' load that the customer would shed on each day: more at a high "
        "price, less in heat, with a 10% error. The programme's rules then measure the reduction."
    )
    inputs = (*price.inputs, *temperature.inputs)
    return Dataset(
        in_taipei(share, "shed_share"), _modelled_from(price, temperature), description, inputs
    )


def other_factories(
    found: Input, price: Dataset, temperature: Dataset, count: int, rng: np.random.Generator
) -> Dataset:
    """Draw the modelled factory `count` more times, under the same weather and prices.

    The frame is hourly, with `factory` (from 1), `load_kw` and that day's `shed_share`.
    """
    frames = []
    for number, stream in enumerate(rng.spawn(count), 1):
        load = chiller(found, temperature, stream)
        response = reductions(None, price, temperature, stream)
        share = daily_mean(response.frame["shed_share"]).reindex(days_of(load.frame.index))
        frames.append(load.frame.assign(shed_share=share.to_numpy(), factory=number))
    description = f"{count} more draws of the chillers and of what they shed, for intervals."
    inputs = tuple(dict.fromkeys((*load.inputs, *response.inputs)))
    return Dataset(pd.concat(frames), _modelled_from(load, response), description, inputs)


def homes(kind: str, found: Input, count: int, rng: np.random.Generator) -> Dataset:
    """Return the hourly circuits of one kind of home. `count` is for homes that are modelled."""
    if found.user:
        return own_dataset(kind, found.user, *_dataport_homes(found.user))
    is_measured = found.origin == "source"
    if is_measured and len(found.paths) > 1:  # The source list of version 0.1 names one house.
        return _austin_homes(kind, found)
    house = read_austin_house(found.path) if is_measured else stand_ins.house(rng)
    description = (
        f"{count} {kind} grown from the circuits of one "
        f"{'measured Austin' if is_measured else 'generated'} house, with modelled dryers and cars."
    )
    frame = model_homes(house, KINDS[kind], count, rng)
    return Dataset(frame, "modelled" if is_measured else "synthetic", description, (kind,))


def home_reductions(file: UserFile) -> Dataset:
    """Return the user's records of what each home shed in past events."""
    return own_dataset("home_reductions", file, *records.read_home_reductions(file))


def _austin_homes(kind: str, found: Input) -> Dataset:
    measured = {
        home: circuits
        for home, circuits in read_austin_homes(found.paths.values()).items()
        if (home in APARTMENTS) == (kind == "apartments")
    }
    frame = austin.measured_homes(measured, WITH_CAR)
    description = (
        f"{len(measured)} Austin {kind} in 2014, with measured totals, dishwashers, washers and "
        "dryers. Their cooling and heating is modelled, as the load above that of mild weeks."
    )
    if cars := len(WITH_CAR & measured.keys()):
        description += f" So is the charging of their {cars} cars, from the steps in the total."
    note = f"{frame['other_kw'].isna().mean():.1%} of the homes' hours are missing."
    return Dataset(frame, "substitute", description, (kind,), (note,), {"cooling": "modelled"})


def _modelled_from(*datasets: Dataset) -> Provenance:
    return "synthetic" if any(each.provenance == "synthetic" for each in datasets) else "modelled"


def _dataport_homes(file: UserFile) -> tuple[pd.DataFrame, tuple[str, ...]]:
    wanted = ["use", *(name for names in _DATAPORT_CIRCUITS.values() for name in names)]
    export = read_homes(file, wanted, step="1h")
    frames = []
    for home, measured in export.frames.items():
        if "use_kw" not in measured:
            continue
        groups = pd.DataFrame(
            {
                f"{group}_kw": measured.filter([f"{name}_kw" for name in names])
                .clip(lower=0)
                .sum(axis=1, skipna=False)
                for group, names in _DATAPORT_CIRCUITS.items()
            },
            dtype=float,
        )
        other_kw = measured["use_kw"] - groups.sum(axis=1, skipna=False)
        frames.append(groups.assign(other_kw=other_kw, home=home))
    if not frames:
        raise FlexbidError(f"{file.path}: no home has a total, in the column use or grid")
    return pd.concat(frames), (*export.notes, f"{len(frames):,} homes have a total.")


def metered_events(found: Input, rng: np.random.Generator) -> Dataset:
    """Return a row for each site and hour, with the load, the temperature and an event flag."""
    key = "metered_events"
    if found.user:
        frame, notes = records.read_metered_events(found.user)
        return own_dataset(key, found.user, frame[_EVENT_COLUMNS], (*notes, _extent(frame)))
    if found.origin == "stand_in":
        description = "Generated: three sites with electric heating, and events on cold days."
        return Dataset(
            stand_ins.metered_events(rng)[_EVENT_COLUMNS], "synthetic", description, (key,)
        )
    frame = read_quebec(found.path).rename(columns={"substation": "site"})[_EVENT_COLUMNS]
    description = f"Homes at three Montréal substations, with real winter events. {CREDIT}"
    return Dataset(frame, "substitute", description, (key,), (_extent(frame),))


def _extent(frame: pd.DataFrame) -> str:
    event_days = days_of(frame.index[frame["event"]]).nunique()
    return (
        f"{span(frame.index)}, with {event_days:,} event days; the load is missing in "
        f"{frame['load_kw'].isna().sum():,} of the sites' {len(frame):,} hours."
    )
