"""Deciding where each of a study's inputs comes from: own file, mirror, download or stand-in."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from flexbid.config import DataParams, Section
from flexbid.data.download import cache_folder, fetch_all, is_whole
from flexbid.data.reading.request import fixed_folder, matches
from flexbid.data.sources import Source
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError
from flexbid.files import sha256

TERMS_VARIABLE = "FLEXBID_PECAN_TERMS"


class Input(Section):
    """One input of a study, as found."""

    origin: Literal["user", "source", "stand_in"]
    user: UserFile | None = None
    paths: dict[str, Path] = Field(default_factory=dict)  # By the names in the source list.
    hashes: dict[str, str] = Field(default_factory=dict)
    credits: tuple[str, ...] = ()
    reason: str = ""  # Why a stand-in is needed.

    @property
    def path(self) -> Path:
        """The file of an input that the source list gives just one."""
        (path,) = self.paths.values()
        return path


def user_files(block: Any, prefix: str = "") -> Iterator[tuple[str, UserFile]]:
    """Every own file named in a study's `data` block, by its key there."""
    if isinstance(block, UserFile):
        yield prefix.rstrip("."), block
    elif isinstance(block, Section | dict):
        for key, value in dict(block).items():
            yield from user_files(value, f"{prefix}{key}.")
    elif isinstance(block, list | tuple):
        for position, value in enumerate(block):
            yield from user_files(value, f"{prefix}{position}.")


def find_inputs(
    workspace: Path,
    study: str,
    study_data: Section,
    sources: dict[str, list[Source]],
    settings: DataParams,
) -> dict[str, Input]:
    """Find or fetch every input. An own file replaces the listed input that has its key's name."""
    inputs = {
        key: _own_input(workspace, f"{study}.data.{key}", file)
        for key, file in user_files(study_data)
    }
    listed = {name: files for name, files in sources.items() if name not in inputs}
    paths = {s: _on_disk(workspace, s, settings) for files in listed.values() for s in files}
    missing = {source for source, path in paths.items() if path is None}
    reasons = {
        source: f"its download needs data.{source.opt_in}: true"
        for source in missing
        if source.opt_in and not _accepted(source.opt_in, settings)
    }
    # An input is all of its files or none, so nothing is fetched for one that cannot be whole.
    allowed = (s for files in listed.values() if reasons.keys().isdisjoint(files) for s in files)
    wanted = {cache_folder() / source.file: source for source in allowed if source in missing}
    unavailable = fetch_all(wanted, settings.timeout_seconds)
    for name, files in listed.items():
        cached = {source: cache_folder() / source.file for source in files if source in missing}
        lacking = {s: reasons[s] for s in cached if s in reasons} or {
            s: unavailable[path] for s, path in cached.items() if path in unavailable
        }
        for source in lacking:
            if cached[source].is_file():
                raise _wrong_hash(cached[source], source)
        if lacking:
            source, reason = next(iter(lacking.items()))
            inputs[name] = Input(
                origin="stand_in", reason=f"{source.file} is in no mirror, and {reason}"
            )
        else:
            inputs[name] = Input(
                origin="source",
                paths={source.file: paths[source] or cached[source] for source in files},
                hashes={source.file: source.sha256 for source in files},
                credits=tuple(dict.fromkeys(source.publisher for source in files)),
            )
    return inputs


def _own_input(workspace: Path, key: str, file: UserFile) -> Input:
    paths = [workspace / Path(path).expanduser() for path in file.paths]
    hashes: dict[str, str] = {}
    for place, (path, written) in enumerate(zip(paths, file.paths, strict=True)):
        found = matches(path)
        if not all(each.exists() for each in found):
            raise FlexbidError(f"{key}: {written} does not exist")
        members = sorted(p for each in found for p in (each, *each.rglob("*")) if not p.is_dir())
        if not members:
            raise FlexbidError(f"{key}: the folder {written} is empty")
        prefix = f"{place}/" if file.more_paths else ""  # Two folders may hold files of one name.
        try:
            for member in members:
                hashes[prefix + member.relative_to(fixed_folder(path)).as_posix()] = sha256(member)
        except OSError as error:
            raise FlexbidError(f"{key}: {error.filename}: {error.strerror}") from None
    first, *more = map(str, paths)
    absolute = file.model_copy(update={"path": first, "more_paths": tuple(more) or None})
    return Input(origin="user", user=absolute, hashes=hashes)


def _on_disk(workspace: Path, source: Source, settings: DataParams) -> Path | None:
    """A wrong file in the cache is ours to fetch again. Anywhere else it is an error."""
    mirrors = [workspace / Path(settings.mirror).expanduser()] if settings.mirror else []
    for folder in [*mirrors, workspace / "data" / "raw"]:  # Version 0.1 downloaded into data/raw.
        if (path := folder / source.file).is_file():
            if not is_whole(source, path):
                raise _wrong_hash(path, source)
            return path
    cached = cache_folder() / source.file
    return cached if is_whole(source, cached) else None


def _wrong_hash(path: Path, source: Source) -> FlexbidError:
    return FlexbidError(
        f"{path} has SHA-256 {sha256(path)}, not the pinned {source.sha256}. Restore or remove it; "
        "to use a changed file, name it in params.yaml as your own"
    )


def _accepted(opt_in: str, settings: DataParams) -> bool:
    """Terms are accepted in `params.yaml`, or for one run by the exact word `accept`."""
    word = os.environ.get(TERMS_VARIABLE, "")
    if word not in ("", "accept"):
        raise FlexbidError(
            f"{TERMS_VARIABLE} (PECAN_TERMS with make) must be `accept` or unset, not {word!r}"
        )
    return getattr(settings, opt_in) or (bool(word) and opt_in == "accept_pecan_street_terms")
