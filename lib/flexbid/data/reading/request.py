"""What is to be read, and the wording that notes and messages share."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from flexbid.data.reading._patterns import fixed_folder, is_pattern
from flexbid.data.reading._settings import Settings
from flexbid.errors import FlexbidError

Files = BaseModel | Path | str | Iterable[Path | str]  # The model is a `path` with its settings.

_NOTES_OF_A_KIND = 3


class Request:
    """The paths and settings of one reading, and the notes that it gathers."""

    def __init__(self, files: Files, defaults: Mapping[str, Any]) -> None:
        given = files.model_dump(exclude_none=True) if isinstance(files, BaseModel) else {}
        named, given = given.pop("path", files), {**defaults, **given}
        paths = [named] if isinstance(named, str | Path) else list(named)
        paths += given.pop("more_paths", None) or ()
        if not paths or "" in paths:
            raise FlexbidError("no file was named")
        self.paths = [Path(os.path.expanduser(path)) for path in paths]  # noqa: PTH111 (never raises)
        more = f" and {len(paths) - 1:,} more" if len(paths) > 1 else ""
        self.name = f"{paths[0]}{more}"
        try:
            self.settings = Settings.model_validate(given)
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ")
            raise FlexbidError(f"{fault['loc'][0]}: {cause}") from None
        self._notes: dict[str, list[str]] = {}
        self.warnings: tuple[str, ...] = ()
        self.product = ""  # What the series is wanted as, in the words of `_products`.
        self.refused: tuple[str, ...] = ()  # The settings that do not apply to the file's format.
        self.questions: list[str] | None = None  # A list while they are being gathered.
        self._folders = [f"{fixed_folder(p)}{os.sep}" for p in self.paths if is_pattern(p)]

    def _without_folders(self, text: str) -> str:
        for path in self.paths:
            if path.name:
                text = text.replace(str(path), path.name)
        for folder in self._folders:
            text = text.replace(folder, "") if len(folder) > 2 else text
        return text

    def note(self, text: str, kind: str = "") -> None:
        """Record what was detected. Notes go into reports, so each `kind` is cut to a few."""
        text = self._without_folders(text)
        if text not in (known := self._notes.setdefault(kind or text, [])):
            known.append(text)

    def warn(self, text: str) -> None:
        """Record a reason to doubt the result. It is also a note, so that reports show it."""
        if (text := self._without_folders(text)) not in self.warnings:
            self.warnings += (text,)

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes so far, in order, and then the warnings."""
        lines = []
        for texts in self._notes.values():
            lines += texts[:_NOTES_OF_A_KIND]
            if len(texts) > _NOTES_OF_A_KIND:
                lines.append(f"Likewise in {len(texts) - _NOTES_OF_A_KIND:,} more places.")
        return (*lines, *(f"Warning: {text}" for text in self.warnings))

    def refuse_settings(self, format_name: str, *names: str) -> None:
        """Raise an error if one of these settings is given, since it would have no effect."""
        self.refused += names
        for name in names:
            if getattr(self.settings, name):
                raise self.error(f"{setting(name)} does not apply to {format_name}")

    def choose(self, choices: Iterable[str], what: str, name: str = "zone") -> str:
        """The choice that the setting `name` asks for, or the only one. `what` is their noun."""
        choices, wanted = list(dict.fromkeys(choices)), getattr(self.settings, name)
        if wanted and (chosen := find_name(choices, wanted)) is not None:
            return chosen
        if wanted or len(choices) > 1:
            cause = (
                f"there is no {what} {quoted(wanted)}" if wanted else f"it holds several {what}s"
            )
            self.ask(f"{cause}: set {setting(name)} to one of {listed(choices)}")
        return choices[0]

    def ask(self, question: str, place: str = "") -> None:
        """Refuse the file for want of a setting. `place` is a row, where one shows the need.

        While questions are gathered this returns, and the caller goes on with any answer.
        """
        text = f"{place or self.name}: {question}"
        if self.questions is None:
            raise FlexbidError(text)
        if text not in self.questions:
            self.questions.append(text)

    def ask_for_unit_too(self, doubt: str) -> None:
        """Name a doubt about the unit, if the file is to be refused for other settings anyway."""
        if self.questions and not any(setting("unit") in text for text in self.questions):
            self.ask(doubt)

    def spend_unit(self) -> None:
        """For a format that is converted to kW as it is read, so that `unit` never counts twice."""
        if self.settings.unit:
            self.note(f"The setting {setting('unit')} counts only where the file states no unit.")
            self.settings = self.settings.model_copy(update={"unit": None})

    @contextmanager
    def gathering_questions(self) -> Iterator[None]:
        """Read on past each question, and then raise them all as one error, a line for each."""
        self.questions = []
        try:
            yield
        except Exception:
            if not self.questions:  # After a question, the fault may be that of a trial answer.
                raise
        if self.questions:
            raise FlexbidError("\n".join(self.questions))

    def error(self, cause: str) -> FlexbidError:
        """An error that names the files and the cause."""
        return FlexbidError(f"{self.name}: {cause}")


def setting(name: str) -> str:
    """A setting as both `params.yaml` and `flexbid read` spell it."""
    return f"{name} (--{name.replace('_', '-')})"


def quoted(text: str) -> str:
    """A user's text, cut short and with control characters escaped."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(names: Iterable[str], most: int = 20) -> str:
    """Names in quotes for a message, without repeats and cut to the first few."""
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def words(name: str) -> set[str]:
    """A name's words in lower case: hour, ending and utc for `HourEnding (UTC)`."""
    name = unicodedata.normalize("NFKC", name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return set(re.findall(r"[^\W\d_]+", f"{name} {spaced}".casefold()))


def find_name(names: Iterable[str], wanted: str) -> str | None:
    """The name that is spelled as wanted, or else the only one that is so but for its style."""
    names = list(names)
    if wanted in names:
        return wanted
    alike = [name for name in names if key(name) == key(wanted)]
    return alike[0] if len(alike) == 1 else None


def find_column(names: list[str], wanted: str) -> str | None:
    """The column that `wanted` names, with or without the unit in its brackets."""
    bare = {name.split("(")[0].split("[")[0].strip(): name for name in names}
    without_unit = find_name(bare, wanted) if len(bare) == len(names) else None
    return find_name(names, wanted) or bare.get(without_unit or "\0")


def names_with(names: Iterable[str], part: str) -> list[str]:
    """The names that contain `part` as whole words, as `BZN|NL` contains `NL`."""
    letter = r"[^\W_\u3000-\uffff]"  # Japanese and Chinese put no spaces between words.
    rule = re.compile(rf"(?<!{letter}){re.escape(part)}(?!{letter})", re.IGNORECASE)
    return [name for name in names if rule.search(name)]


def names_like(names: Iterable[str], pattern: str) -> list[str]:
    """The names whose `key` matches a regular expression in full."""
    return [name for name in names if pattern and re.fullmatch(pattern, key(name))]
