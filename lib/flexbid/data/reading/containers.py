"""From folders, zips and gzips to the files in them. Nothing is unpacked to disk."""

import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal

from flexbid.data.reading import limits
from flexbid.data.reading.request import Request, fixed_folder, is_pattern, matches
from flexbid.errors import FlexbidError

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError)
_SYSTEM_FILES = ("__macosx", "thumbs.db", "desktop.ini")
_DATA_SUFFIXES = {".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".parquet", ".gz", ".gzip", ".zip"}


@dataclass(frozen=True)
class Part:
    """One file, on disk or in an archive. It can be opened until the next is asked for."""

    name: str
    size: int  # Unpacked, as far as the container tells.
    opener: Callable[[], AbstractContextManager[Any]]
    optional: bool = False  # May be a read-me that lies beside the data.
    on_disk: bool = False
    format: Literal["text", "workbook", "parquet"] = "text"

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Open the file as bytes, with a clear error if it is damaged."""
        with _naming_damage(self.name), self.opener() as stream:
            yield stream

    def start(self, size: int) -> bytes:
        """The file's first `size` bytes."""
        with self.open() as stream:
            return stream.read(size)

    @contextmanager
    def open_seekable(self) -> Iterator[IO[bytes]]:
        """Open the file for a library that jumps about in it, in memory if need be."""
        if self.on_disk:
            with self.open() as stream:
                yield stream
        else:
            limits.check_bytes(self.name, self.size, limits.DOCUMENT_BYTES)
            content = self.start(limits.DOCUMENT_BYTES + 1)
            limits.check_bytes(self.name, len(content), limits.DOCUMENT_BYTES)
            with _naming_damage(self.name):
                yield io.BytesIO(content)


@contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        if cause := getattr(error, "strerror", None):
            raise FlexbidError(f"{name} cannot be read: {cause}") from None
        raise FlexbidError(f"{name} is damaged or cut short: {error}") from None


def parts(request: Request) -> Iterator[Part]:
    """Every file in the request's paths, from within folders and archives too."""
    count = 0
    for path in request.paths:
        for file in _files(path):
            for part in _unpack(file, depth=0):
                count += 1
                limits.check_count(request.name, count, limits.FILES, "files")
                yield part


def _is_hidden(member: PurePosixPath | Path) -> bool:
    return any(
        (step.startswith((".", "~$")) and step != "..") or step.lower() in _SYSTEM_FILES
        for step in member.parts
    )


def _is_optional(member: PurePosixPath | Path) -> bool:
    return member.suffix.lower() not in _DATA_SUFFIXES


def _files(path: Path) -> Iterator[Part]:
    if is_pattern(path):
        folder = fixed_folder(path)  # `**` also finds Jupyter's checkpoints, in hidden folders.
        named = ((each, Path(os.path.relpath(each, folder))) for each in matches(path))
        if not (found := [each for each, name in named if not _is_hidden(name)]):
            raise FlexbidError(f"{path} matches no file")
        for each in found:
            if is_pattern(each):
                raise FlexbidError(f"{each} matches no file")
            # A wildcard for the suffix may take in a read-me, as a folder may.
            is_optional = each.suffix != path.suffix and _is_optional(each)
            yield from (replace(p, optional=p.optional or is_optional) for p in _files(each))
    elif not path.exists():
        raise FlexbidError(f"{path} does not exist")
    elif path.is_file():
        yield Part(str(path), path.stat().st_size, partial(path.open, "rb"), on_disk=True)
    elif path.is_dir():
        found = []
        for file in path.rglob("*"):
            if file.is_file() and not _is_hidden(file.relative_to(path)):
                found.append(file)
                limits.check_count(str(path), len(found), limits.FILES, "files")
        if not found:
            raise FlexbidError(f"the folder {path} is empty")
        for file in sorted(found):
            yield replace(next(_files(file)), optional=_is_optional(file))
    else:  # A pipe can be read only once.
        with _naming_damage(str(path)), path.open("rb") as stream:
            content = stream.read(limits.DOCUMENT_BYTES + 1)
        limits.check_bytes(str(path), len(content), limits.DOCUMENT_BYTES)
        yield Part(str(path), len(content), partial(io.BytesIO, content))


def _unpack(part: Part, depth: int) -> Iterator[Part]:
    mark = part.start(4)
    if mark == b"PAR1":
        yield replace(part, format="parquet")
    elif mark.startswith(b"\x1f\x8b"):
        _check_depth(part, depth)
        yield from _unpack(_gunzipped(part), depth + 1)
    elif mark in (b"PK\x03\x04", b"PK\x05\x06"):
        yield from _unzipped(part, depth)
    else:
        yield part


def _check_depth(part: Part, depth: int) -> None:
    limits.check_count(part.name, depth + 1, limits.ARCHIVE_DEPTH, "archives inside one another")


class _CheckedGzip(gzip.GzipFile):
    """A gzip need not tell its true size, so it is measured as it unpacks."""

    def __init__(self, part: Part, packed: IO[bytes]) -> None:
        super().__init__(fileobj=packed, mode="rb")
        self._part = part
        self._unpacked = 0

    def _counted(self, content: bytes) -> bytes:
        self._unpacked += len(content)
        limits.check_packing(self._part.name, self._unpacked, self._part.size)
        return content

    def read(self, size: int | None = -1) -> bytes:
        return self._counted(super().read(size))

    def read1(self, size: int = -1) -> bytes:
        return self._counted(super().read1(size))


def _gunzipped(part: Part) -> Part:
    @contextmanager
    def opener() -> Iterator[gzip.GzipFile]:
        with part.open() as packed, _CheckedGzip(part, packed) as stream:
            yield stream

    return Part(part.name, part.size, opener, part.optional)


def _unzipped(part: Part, depth: int) -> Iterator[Part]:
    with part.open_seekable() as stream, zipfile.ZipFile(stream) as archive:
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        names = {member.filename.lower() for member in members}
        size = sum(member.file_size for member in members)
        limits.check_count(part.name, len(members), limits.FILES, "files")
        limits.check_packing(part.name, size, stream.seek(0, io.SEEK_END))
        limits.check_bytes(part.name, size, limits.STREAMED_BYTES)
        if "xl/workbook.xml" in names:
            limits.check_bytes(part.name, size, limits.DOCUMENT_BYTES)
            yield replace(part, format="workbook", size=size)
            return
        if names & {"[content_types].xml", "meta-inf/manifest.xml"}:
            yield part  # Some other office document, which is refused as not being text.
            return
        _check_depth(part, depth)
        for member in members:
            path = PurePosixPath(member.filename)
            if member.is_dir() or _is_hidden(path):
                continue
            if member.flag_bits & 1:
                raise FlexbidError(f"{part.name} is protected by a password: unpack it first")
            name = "".join(filter(str.isprintable, f"{part.name}/{path}"))
            opener = partial(archive.open, member)
            yield from _unpack(Part(name, member.file_size, opener, _is_optional(path)), depth + 1)
