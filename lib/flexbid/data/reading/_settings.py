"""The settings that settle what a file leaves open.

`params.yaml` is validated with them, so this module imports no numerical package.
"""

import re
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, field_validator

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}


class Settings(BaseModel):
    """Each is a flag of `flexbid read`, and `docs/file-formats.md` explains them."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    timezone: str | None = None
    column: str | None = None
    zone: str | None = None
    unit: str | None = None
    time_column: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    stamps: Literal["start", "end"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    where: str | None = None
    clock: str | None = None
    totals: bool | None = None
    step: str | None = None

    @property
    def conditions(self) -> dict[str, str]:
        """The setting `where` as the value that each named column must have."""
        pairs = (pair.partition("=") for pair in (self.where or "").split(";") if pair)
        return {column.strip(): value.strip() for column, _, value in pairs}

    @property
    def step_seconds(self) -> int:
        """The setting `step` in seconds, or 0 if it is not set."""
        return _seconds(self.step or "")

    @field_validator("timezone", "clock")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            return None if name is None else ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError(
                f"{name!r} is not a time zone; use a name like Europe/Berlin"
            ) from None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not an encoding; use a name like cp1252") from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, name: str | None) -> str | None:
        mark = _DELIMITERS.get(name or "", "\t" if name == r"\t" else name)
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise ValueError(f"use one character, or one of {', '.join(_DELIMITERS)}")
        return mark

    @field_validator("where", mode="before")
    @classmethod
    def _accept_several_conditions(cls, value: Any) -> Any:
        if isinstance(value, dict):
            value = [f"{column}={wanted}" for column, wanted in value.items()]
        if isinstance(value, list):
            value = ";".join(map(str, value))
        if isinstance(value, str) and not all("=" in pair for pair in value.split(";")):
            raise ValueError("write COLUMN=VALUE, with ; between several conditions")
        return value

    @field_validator("step")
    @classmethod
    def _part_of_an_hour(cls, step: str | None) -> str | None:
        if step is not None and (not _seconds(step) or 3600 % _seconds(step)):
            raise ValueError(f"{step!r} does not divide an hour; use one like 15min or 1h")
        return step


def _seconds(step: str) -> int:
    match = re.fullmatch(r"(\d+) ?(min|h)", step)
    return int(match[1]) * {"min": 60, "h": 3600}[match[2]] if match else 0
