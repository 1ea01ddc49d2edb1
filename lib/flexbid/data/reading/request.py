"""What is to be read, and the wording that notes and messages share."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from flexbid.data.reading._names import find_name, key
from flexbid.data.reading._settings import Settings
from flexbid.errors import FlexbidError

Files = BaseModel | Path | str | Iterable[Path | str]  # The model is a `path` with its settings.

_NOTES_OF_A_KIND = 3
_ALTERNATIVES = re.compile(r"\{([^{}]*,[^{}]*)\}")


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

    def has_condition(self, column: str) -> bool:
        """Whether the setting `where` chooses rows by this column, which outranks any rule."""
        return key(column) in map(key, self.settings.conditions)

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


def is_pattern(path: Path) -> bool:
    """Whether the path stands for several files, as `prices/*.json` and `{2024,2025}.csv` do."""
    return bool(re.search(r"[*?\[{]", str(path))) and not path.exists()


def matches(path: Path) -> list[Path]:
    """What a pattern matches, in order. An alternative that matches nothing is given as it is."""
    if not is_pattern(path):
        return [path]
    if found := _ALTERNATIVES.search(text := str(path)):
        paths = [text[: found.start()] + part + text[found.end() :] for part in found[1].split(",")]
        return list(dict.fromkeys(match for each in paths for match in matches(Path(each))))
    folder = fixed_folder(path)
    pattern = re.sub(r"\*{2,}(?!/)|(?<=[^/*])\*{2,}", "*", path.relative_to(folder).as_posix())
    return sorted(folder.glob(pattern)) or [path]


def fixed_folder(path: Path) -> Path:
    """The folder in which a pattern begins. Its own name may hold brackets."""
    return next((folder for folder in path.parents if folder.is_dir()), Path())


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
