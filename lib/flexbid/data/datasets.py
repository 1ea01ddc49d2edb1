"""Tidy datasets with their provenance, kept as Parquet files."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from flexbid.data.provenance import FORMAT_VERSION, INDEX, damaged, read_index
from flexbid.data.user_file import UserFile
from flexbid.files import replacing, sha256, write_json

Provenance = Literal[
    "original", "reconstructed", "substitute", "measured", "modelled", "synthetic", "user"
]


@dataclass(frozen=True)
class Dataset:
    """Times are zone-aware interval starts, columns end in their unit, and gaps are NaN."""

    frame: pd.DataFrame
    provenance: Provenance
    description: str  # What it is and how it was made, in a sentence or two.
    inputs: tuple[str, ...] = ()  # The inputs it was made from.
    notes: tuple[str, ...] = ()  # What was detected, dropped or is missing.
    facts: dict[str, Any] = field(default_factory=dict)  # For the study, such as a currency.


def own_dataset(
    key: str, file: UserFile, frame: pd.DataFrame, notes: Iterable[str], **facts: Any
) -> Dataset:
    """What was read from the user's file under this key of a study's `data` block."""
    return Dataset(frame, "user", f"Read from {file.name}.", (key,), tuple(notes), facts)


def save_datasets(
    folder: Path,
    datasets: dict[str, Dataset],
    inputs: dict[str, Any],
    made_with: dict[str, Any] | None = None,
) -> None:
    """Write the datasets, and last their index.

    `inputs` describes the files behind them, and `made_with` the seed and the settings.
    """
    (folder / INDEX).unlink(missing_ok=True)
    described = {}
    for name, dataset in datasets.items():
        path = folder / f"{name}.parquet"
        with replacing(path) as scratch:
            dataset.frame.to_parquet(scratch)
        about = {key: value for key, value in vars(dataset).items() if key != "frame"}
        described[name] = {**about, "rows": len(dataset.frame), "sha256": sha256(path)}
    for path in folder.glob("*.parquet"):
        if path.stem not in datasets:
            path.unlink()
    index = {"format": FORMAT_VERSION, "datasets": described, "inputs": inputs}
    write_json(folder / INDEX, {**index, "made_with": made_with or {}})


def check_datasets(folder: Path) -> None:
    """Refuse a folder in which a dataset is not the file that was written."""
    for name, about in read_index(folder)["datasets"].items():
        path = folder / f"{name}.parquet"
        if not path.is_file() or sha256(path) != about["sha256"]:
            raise damaged(path)


def load_datasets(folder: Path) -> dict[str, Dataset]:
    """Read what `save_datasets` wrote, by name."""
    check_datasets(folder)
    return {
        name: Dataset(
            frame=pd.read_parquet(folder / f"{name}.parquet"),
            provenance=about["provenance"],
            description=about["description"],
            inputs=tuple(about["inputs"]),
            notes=tuple(about["notes"]),
            facts=about["facts"],
        )
        for name, about in read_index(folder)["datasets"].items()
    }


def provenances(datasets: Iterable[Dataset]) -> list[Provenance]:
    """The kinds of data among the datasets, each once."""
    return sorted({dataset.provenance for dataset in datasets})


def describe_gaps(series: pd.Series) -> str:
    """A data-quality note on a series with a regular time index."""
    missing = series.isna()
    span = f"{series.index[0]:%Y-%m-%d} to {series.index[-1]:%Y-%m-%d}"
    if not missing.any():
        return f"{series.name}: {span}, no gaps."
    runs = missing.groupby((~missing).cumsum()).cumsum().to_numpy()
    end, length = int(runs.argmax()), int(runs.max())
    return (
        f"{series.name}: {span}, {missing.sum():,} of {len(series):,} intervals missing; the "
        f"longest gap is {length:,} from {series.index[end - length + 1]:%Y-%m-%d %H:%M}."
    )
