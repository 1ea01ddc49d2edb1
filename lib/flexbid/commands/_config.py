"""The settings of `bid`, `backtest` and `settle`: the file that they share, under their flags."""

import argparse
import copy
import hashlib
import io
import os
import sys
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator
from ruamel.yaml import YAML

from flexbid.arena.params import _Pool
from flexbid.commands.file_flags import _WARNED, FILES, named_files
from flexbid.config import _validated, read_yaml
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError
from flexbid.files import write_text

_HEADING = "# For flexbid bid, backtest and settle. Paths start from this file's folder. Checksum: "


class Config(_Pool):
    """Each key is a flag's name. A command uses those that it has flags for."""

    load: UserFile | None = None  # type: ignore[assignment]
    forecast: UserFile | None = None
    gate_hour: int = Field(default=12, ge=0, le=23)
    settlement: Literal["two", "single"] = "two"
    deviation_cost: float = Field(default=25.0, gt=0)
    out: str | None = None
    strict: bool = False

    method: str | None = None
    form: Literal["quantity", "curve", "group"] | None = None
    day: date | None = None
    quantity: bool = False
    shortfall_ratio: float = Field(default=1.0, gt=0)
    no_backtest: bool = False
    price_tick: float = Field(default=0.01, gt=0)
    volume_tick: float | None = Field(default=None, gt=0)
    price_floor: float | None = None
    price_cap: float | None = None

    bidders: str | None = None
    days: int = Field(default=28, ge=1)

    @field_validator("bidders", mode="before")
    @classmethod
    def _accept_a_list(cls, given: object) -> object:
        return ",".join(map(str, given)) if isinstance(given, list) else given


class Settings:
    """What one run was asked for. `options[key]` is the flag, or the file's key, or the default.

    `files` has the path and settings of each file by name, with the known inputs among them.
    """

    def __init__(self, arguments: argparse.Namespace) -> None:
        stored = _read(Path(arguments.config).expanduser()) if arguments.config else {}
        files = {name: stored.pop(name) for name in FILES if name in stored}
        files |= stored.pop("known", {})
        names = [name for name in FILES if hasattr(arguments, name)]
        self.files = named_files(arguments, names, files)
        if "load" not in self.files:
            raise FlexbidError("name the load's file with --load, or as load in a --config file")
        flags = {key: getattr(arguments, key, None) for key in Config.model_fields}
        flags = {key: value for key, value in flags.items() if key not in (*FILES, "known")}
        self.given = stored | {key: value for key, value in flags.items() if value is not None}
        self.options = {key: getattr(Config(), key) for key in flags} | self.given
        self._stored = stored
        self._save_as = Path(arguments.save_config).expanduser() if arguments.save_config else None
        if (path := self._save_as) and path.exists() and not _is_as_saved(path):
            raise FlexbidError(
                f"{path} exists already, and is not as --save-config wrote it: choose another name"
            )

    def inputs(self, *names: str) -> dict[str, Any]:
        """Those of these files that were given, as arguments. "known" stands for all of those."""
        found: dict[str, Any] = {name: self.files[name] for name in names if name in self.files}
        known = {name: file for name, file in self.files.items() if name not in FILES}
        return found | ({"known": known} if known and "known" in names else {})

    def pool(self) -> dict[str, Any]:
        """The arguments that `Portfolio` and `make_bid` have in common."""
        keys = ("timezone", "market_timezone", "step", "currency", "settlement", "min_kw", "max_kw")
        return {key: self.options[key] for key in keys} | {
            "holidays": self.options["holidays"] or None,
            "deviation_cost_per_mwh": self.options["deviation_cost"],
        }

    def finish(self, warnings: Sequence[str]) -> int:
        """End a run that has written its files, and return its exit status."""
        if self._save_as is not None:
            self._save(self._save_as)
        if not (self.options["strict"] and warnings):
            return 0
        count = "is 1 warning" if len(warnings) == 1 else f"are {len(warnings)} warnings"
        print(f"flexbid: there {count}, and --strict allows none", file=sys.stderr)
        return _WARNED

    def _save(self, path: Path) -> None:
        """Write the config file, once the run has shown that the flags work.

        A flag for one day's run would be wrong on the next day, so the stored key stays.
        """
        content, for_one_run = self.inputs(*FILES, "known") | self.given, []
        for key in ("day", "out"):
            if content.get(key) != self._stored.get(key) and "{day}" not in content[key]:
                for_one_run.append(f"--{key}")
                del content[key]
        content = self._stored | content
        _validated(Config, content, "these flags cannot be saved")
        folder = path.parent.resolve()
        content = _with_paths(content, lambda each: _seen_from(folder, each), Path())
        stream, yaml = io.StringIO(), YAML(pure=True)
        yaml.dump(_short(content), stream)
        write_text(path, f"{_HEADING}{_checksum(stream.getvalue())}\n{stream.getvalue()}")
        without = f", without {' and '.join(for_one_run)}" if for_one_run else ""
        print(f"Wrote {path}{without}")


def _read(path: Path) -> dict[str, Any]:
    """The keys that the file sets, with each path as it is seen from the working directory."""
    config = _validated(Config, read_yaml(path), f"{path} is not valid")
    content = config.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for file in _files_in(content):
        if more := file.pop("more_paths", None):
            file["path"] = [file["path"], *more]
    if taken := content.get("known", {}).keys() & FILES.keys():
        raise FlexbidError(
            f"{path} is not valid:\n  known.{min(taken)}: another file has this name"
        )
    return _with_paths(
        content, lambda each: str(path.parent / Path(each).expanduser()), path.parent
    )


def _files_in(content: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        *(content[name] for name in FILES if name in content),
        *content.get("known", {}).values(),
    ]


def _with_paths(
    content: dict[str, Any], move: Callable[[str], str], folder: Path
) -> dict[str, Any]:
    """A copy with each path moved. A holiday is a path if `folder` has a file of that name."""
    content = copy.deepcopy(content)
    for file in _files_in(content):
        paths = file["path"]
        file["path"] = move(paths) if isinstance(paths, str) else [move(each) for each in paths]
    if "out" in content:
        content["out"] = move(content["out"])
    if "holidays" in content:
        entries = content["holidays"]
        content["holidays"] = [
            move(each) if (folder / each).is_file() else each for each in entries
        ]
    return content


def _seen_from(folder: Path, path: str) -> str:
    """A path that starts from the root or the home stays as it is."""
    if Path(path).expanduser().is_absolute():
        return path
    return Path(os.path.relpath(Path.cwd().resolve() / path, folder)).as_posix()


def _short(content: dict[str, Any]) -> dict[str, Any]:
    """A file without settings is written as its path alone."""
    return {
        key: (value["path"] if value.keys() == {"path"} and key != "known" else _short(value))
        if isinstance(value, dict)
        else value
        for key, value in content.items()
    }


def _is_as_saved(path: Path) -> bool:
    if not path.is_file():
        return False
    heading, _, rest = path.read_text("utf-8", errors="replace").partition("\n")
    return heading == _HEADING + _checksum(rest)


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
