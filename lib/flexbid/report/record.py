"""`run.json`: what a report was computed from, and the index of the paper's figures and tables."""

import platform
import re
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from flexbid.config import Config, flatten, study_folder, study_package
from flexbid.data.provenance import read_index
from flexbid.parallel.fingerprint import code_behind

FORMAT_VERSION = 1
_OUR_NAME = re.compile(r"(fig|table)0*(\d+)([a-z]?)_")
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")


def describe_run(study: str, config: Config, datasets_folder: Path) -> dict[str, Any]:
    """The seed, parameters, datasets, inputs and package versions of a run."""
    params = config.study(study)
    values = params.model_dump(mode="json")
    for block in _own_file_blocks(values):  # A report travels; the user's folders need not.
        block["path"] = Path(block["path"]).name
        if block["more_paths"]:
            block["more_paths"] = [Path(path).name for path in block["more_paths"]]
    defaults = flatten(type(params)().model_dump(mode="json"))
    index = read_index(datasets_folder)
    return {
        "format": FORMAT_VERSION,
        "study": study,
        "seed": config.seed,
        "params": values,
        "changed_params": [
            key for key, value in flatten(values).items() if value != defaults.get(key)
        ],
        "datasets": index["datasets"],
        "inputs": index["inputs"],
        "versions": _versions(study),
    }


def _own_file_blocks(value: Any) -> list[dict[str, Any]]:
    if isinstance(value, dict) and "more_paths" in value:
        return [value]
    members = value.values() if isinstance(value, dict) else value
    if not isinstance(value, dict | list):
        return []
    return [block for member in members for block in _own_file_blocks(member)]


def _versions(study: str) -> dict[str, str]:
    folder = study_folder(study)
    modules = [
        ".".join((study_package(study), *path.relative_to(folder).with_suffix("").parts))
        for path in folder.rglob("*.py")
    ]
    imported = code_behind(modules).versions
    pipeline = {name: version(name) for name in ("flexbid", "dvc", "papermill")}
    return {"python": platform.python_version(), **pipeline, **dict(sorted(imported.items()))}


def paper_index(
    versus: Mapping[str, str],
    not_redrawn: Mapping[str, str],
    captions: Mapping[str, str] | None = None,
) -> list[dict[str, str]]:
    """One row for each figure and table of the paper, in the paper's order.

    `versus` has a line, which may be empty, for each of ours by its name, such as `fig03_forecast`.
    `not_redrawn` has a line for each of the paper's that we leave out, by its label, such as
    `Figure 1`. A table whose caption opens with a Roman number keeps it.
    """
    rows = [{"paper": label, "ours": "", "line": line} for label, line in not_redrawn.items()]
    for name, line in versus.items():
        if match := _OUR_NAME.match(name):
            kind, number, panel = match.groups()
            label = f"{'Figure' if kind == 'fig' else 'Table'} {number}{panel}"
            if roman := re.match(r"Table [IVX]+\b", (captions or {}).get(name, "")):
                label = roman[0]
            rows.append({"paper": label, "ours": name, "line": line})
    return sorted(rows, key=lambda row: _position(row["paper"]))


def _position(label: str) -> tuple[bool, int]:
    digits, last_word = re.search(r"\d+", label), label.split()[-1]
    number = int(digits[0]) if digits else (*_ROMAN, last_word).index(last_word) + 1
    return label.startswith("Table"), number
