"""How `params.yaml` names one of the user's own files."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, model_validator

from flexbid.config import Section
from flexbid.data.reading._settings import Settings

_Path = Annotated[str, Field(min_length=1)]


class UserFile(Settings, Section):
    """A path or a list of paths, alone or with the settings that settle what the files leave open.

    Each setting is also a flag of `flexbid read`; `docs/file-formats.md` explains them.
    """

    path: _Path
    more_paths: tuple[_Path, ...] | None = None  # The rest of a list, of which `path` is the first.

    @property
    def paths(self) -> tuple[str, ...]:
        """Every path that was given."""
        return (self.path, *(self.more_paths or ()))

    @property
    def name(self) -> str:
        """The files without their folders, for a report."""
        return ", ".join(Path(path).name for path in self.paths)

    @model_validator(mode="before")
    @classmethod
    def _accept_plain_paths(cls, value: Any) -> Any:
        given = {"path": value} if isinstance(value, str | list) else value
        if isinstance(given, dict) and isinstance(paths := given.get("path"), list) and paths:
            return {**given, "path": paths[0], "more_paths": paths[1:] or None}
        return given
