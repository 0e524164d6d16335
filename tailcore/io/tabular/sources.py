"""Paths and uploads to a flat list of files, looking inside folders, zips and gzips.

Nothing is unpacked to disk, so the names inside an archive never become paths.
"""

import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

import pyarrow as pa

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.wording.advice import joined

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, pa.ArrowException, UnicodeError)


@contextmanager
def clear_errors(name: str = "") -> Iterator[None]:
    """Turn the libraries' complaints about a file into our own, and put the file's name first."""
    prefix = f"{name}: " if name else ""
    try:
        yield
    except DataError as error:
        error.args = (joined(prefix, error),)
        raise
    except (*_DAMAGE, OSError, NotImplementedError) as error:
        cause = getattr(error, "strerror", None) or str(error).strip().partition("\n")[0][:160]
        raise DataError(f"{prefix}The file is damaged or cannot be opened ({cause}).") from error


class _BoundedGzip(gzip.GzipFile):
    """A gzip does not state its unpacked size reliably, so it is checked while reading."""

    def __init__(self, packed: IO[bytes], packed_size: int) -> None:
        super().__init__(fileobj=packed)
        self.myfileobj = cast(Any, packed)  # closed with this file
        self.packed_size = packed_size

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(-1 if size is None else size)
        limits.check_packing(self.tell(), self.packed_size)
        return data


@dataclass(frozen=True, eq=False)
class Source:
    """One file: on disk, in memory, or packed inside another Source (a zip if `member` is set)."""

    name: str
    origin: "Path | bytes | Source" = field(repr=False)
    size: int
    member: str | None = None

    @classmethod
    def of(cls, origin: str | os.PathLike[str] | bytes, name: str = "") -> "Source":
        if isinstance(origin, bytes):
            return cls(name or "the file", origin, len(origin))
        path = Path(origin)
        if not os.path.isfile(path):
            raise DataError(f"{path} is not a file." if os.path.exists(path) else f"{path} does not exist.")
        # Absolute, because a cluster's workers have their own working directory.
        return cls(name or path.name, path.absolute(), path.stat().st_size)

    @property
    def file_name(self) -> str:
        return PurePosixPath(self.name.replace("\\", "/")).name

    def open(self) -> IO[bytes]:
        if isinstance(self.origin, Path):
            return self.origin.open("rb")
        if isinstance(self.origin, bytes):
            return io.BytesIO(self.origin)
        if self.member is None:
            return cast(IO[bytes], _BoundedGzip(self.origin.open(), self.origin.size))
        archive = _archive(self.origin)
        if archive.getinfo(self.member).flag_bits & 1:
            raise DataError("It is protected by a password. Unpack it first.")
        try:
            return archive.open(self.member)
        except ValueError as error:  # an offset that points outside the archive
            raise zipfile.BadZipFile(error) from error

    def start(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def whole(self) -> Path | bytes:
        """The file in a form that allows random access."""
        if not isinstance(self.origin, Source):
            return self.origin
        limits.check_size(self.size, limits.MAX_MEMORY_BYTES, "This packed file")
        content = io.BytesIO()
        with self.open() as stream:
            while block := stream.read(1 << 24):
                content.write(block)
                limits.check_size(content.tell(), limits.MAX_MEMORY_BYTES, "This packed file")
        return content.getvalue()


# Parsing a zip's directory anew for each of its thousands of members would take quadratic time.
@lru_cache(maxsize=4)
def _archive(source: Source) -> zipfile.ZipFile:
    content = source.whole()
    try:
        return zipfile.ZipFile(io.BytesIO(content) if isinstance(content, bytes) else content)
    except ValueError as error:
        raise zipfile.BadZipFile(error) from error


def release_archives() -> None:
    """Let go of the zips that are still open, once a read is over."""
    _archive.cache_clear()


def _hidden(name: str) -> bool:
    return any(
        part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in PurePosixPath(name).parts
    )


def files_in(path: str | os.PathLike[str]) -> list[Source]:
    """The file at `path`, or the files under that folder."""
    folder = Path(path)
    if not os.path.isdir(folder):
        return [Source.of(folder)]
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _hidden(name))
        for name in sorted(names):
            if not _hidden(name) and (file := Path(parent, name)).is_file():
                found.append(Source.of(file, file.relative_to(folder.parent).as_posix()))
        limits.check_count(len(found), limits.MAX_FILES, "files")
    return found


def unpack(source: Source, depth: int = 0) -> list[Source]:
    """The files inside an archive, or else the file itself. A workbook counts as one file."""
    limits.check_size(source.size, limits.MAX_FILE_BYTES, "The file")
    try:
        magic = source.start(4)
    except (*_DAMAGE, OSError, NotImplementedError, DataError):
        return [source]  # reading it will say what is wrong, and its neighbours are not lost
    if not magic.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b")):
        return [source]
    limits.check_count(depth, limits.MAX_ARCHIVE_DEPTH, "archives inside one another")
    if magic.startswith(b"\x1f\x8b"):
        name = source.name[:-3] if source.name.lower().endswith(".gz") else source.name
        return unpack(replace(source, name=name, origin=source, member=None), depth + 1)
    members = [member for member in _archive(source).infolist() if not member.filename.endswith("/")]
    limits.check_count(len(members), limits.MAX_FILES, "files")
    unpacked = sum(member.file_size for member in members)
    limits.check_packing(unpacked, source.size)
    names = {member.filename for member in members}
    if "[Content_Types].xml" in names or {"META-INF/manifest.xml", "content.xml"} <= names:
        limits.check_size(unpacked, limits.MAX_MEMORY_BYTES, "The unpacked workbook")
        return [source]
    if len(names) < len(members):
        raise DataError("The archive holds two files of the same name.")
    found: list[Source] = []
    for member in members:
        if not _hidden(member.filename):
            inner = Source(f"{source.name}/{member.filename}", source, member.file_size, member.filename)
            found += unpack(inner, depth + 1)
            limits.check_count(len(found), limits.MAX_FILES, "files")
    limits.check_packing(sum(file.size for file in found), source.size)
    if not found:
        raise DataError("The archive is empty.")
    return found
