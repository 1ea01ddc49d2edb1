"""The network and the players. The defaults come with the package, so none needs a stand-in."""

from pathlib import Path

import numpy as np
from pypower.case30 import case30

from flexbid.data.datasets import Dataset, own_dataset
from flexbid.data.inputs import Input
from flexbid.data.readers.matpower import read_matpower
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError
from flexbid.studies.equivalent_rival.datasets.branches import network_dataset
from flexbid.studies.equivalent_rival.datasets.five_bus import five_bus_datasets
from flexbid.studies.equivalent_rival.datasets.history import read_history, read_next_hours
from flexbid.studies.equivalent_rival.datasets.players import read_players
from flexbid.studies.equivalent_rival.params import Data

_PAPERS_TABLES = {
    "producers": (1, "table1_producers.csv"),
    "consumers": (2, "table2_consumers.csv"),
}


def prepare(inputs: dict[str, Input], params: Data, seed: int) -> dict[str, Dataset]:
    """The grid, the player tables and the five-bus example, and any history of the user's."""
    own_files = {key: found.user for key, found in inputs.items()}
    own_network, history = own_files.get("network"), own_files.get("history")
    # A real history needs no rivals' tables. Without them the simulation stays the paper's.
    for_history_alone = history and own_network and not own_files.keys() & _PAPERS_TABLES.keys()
    datasets = {"network": _network(None if for_history_alone else own_network)}
    buses = _buses(datasets["network"])
    datasets |= {key: _players(key, own_files.get(key), buses) for key in _PAPERS_TABLES}
    if for_history_alone:
        datasets["history_network"] = _network(own_network)
        buses = _buses(datasets["history_network"])
    if history:
        datasets["history"] = own_dataset("history", history, *read_history(history, buses))
    if coming := own_files.get("next_hours"):
        datasets["next_hours"] = own_dataset("next_hours", coming, *read_next_hours(coming))
    return datasets | five_bus_datasets()


def _buses(network: Dataset) -> list[int]:
    return np.unique(network.frame[["from_bus", "to_bus"]]).tolist()


def _network(file: UserFile | None) -> Dataset:
    if file is not None:
        if file.more_paths:
            raise FlexbidError("equivalent_rival.data.network: name one MATPOWER case, not a list")
        case = read_matpower(Path(file.path))
        return network_dataset(case, file.path, "user", "Your MATPOWER case.")
    return network_dataset(
        case30(),
        "case30",
        "reconstructed",
        "MATPOWER's case30 (Alsac and Stott 1974; Ferrero, Shahidehpour and Ramesh 1997), from "
        "PYPOWER. The paper prints no line data; this is the IEEE 30-bus variant with generators "
        "at the buses of its table 1.",
    )


def _players(key: str, file: UserFile | None, buses: list[int]) -> Dataset:
    producers = key == "producers"
    if file is not None:
        players, notes = read_players(file, producers, buses)
        return Dataset(players, "user", f"Your table of {key}.", (key,), notes)
    number, file_name = _PAPERS_TABLES[key]
    try:
        table = Path(__file__).with_name(file_name)
        players, notes = read_players(table, producers, buses)
    except FlexbidError as error:
        raise FlexbidError(
            f"the paper's {key} do not fit your network, so name a table of your own in "
            f"equivalent_rival.data.{key}: {error}"
        ) from None
    description = f"Table {number} of Kiannejad, Salehizadeh and Oloomi-Buygi (2021), CC BY 4.0."
    return Dataset(players, "original", description, notes=notes[-1:])
