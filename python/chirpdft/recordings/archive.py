# SPDX-License-Identifier: GPL-3.0-or-later
"""The members of a SigMF archive, read in place: tar, compressed tar or zip."""

from __future__ import annotations

import contextlib
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, cast

from .._whole_file import check_size
from .metadata import LARGEST_METADATA
from .names import META, ends_in
from .reader import naming

_MOST_MEMBERS = 10_000
_DAMAGE = (
    EOFError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


@contextlib.contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = str(error).splitlines()[0].rstrip(":")
        raise ValueError(f"{str(path)!r} is damaged, or is not an archive: {cause}") from None


def _checked(path: Path, members: Iterable[tuple[str, int]]) -> Iterator[tuple[str, int]]:
    """Refuses by a member's header, before a compressed tar is unpacked as far as the next."""
    for index, (name, size) in enumerate(members):
        if index == _MOST_MEMBERS:
            raise ValueError(f"{str(path)!r} is over its limit of {_MOST_MEMBERS:,} files")
        if not PurePosixPath(name).name.startswith("._"):
            if ends_in(name, META):
                check_size(f"the metadata {name!r} in {str(path)!r}", size, LARGEST_METADATA)
            yield name, size


class Archive:
    """Nothing is extracted, so a member's name never reaches the file system."""

    def __init__(self, path: Path, files: contextlib.ExitStack) -> None:
        self._files = files
        self._archive: zipfile.ZipFile | tarfile.TarFile
        with naming(path), reporting_damage(path):
            file = files.enter_context(path.open("rb"))
            if file.peek(4).startswith(b"PK\3\4"):
                self._archive = files.enter_context(zipfile.ZipFile(file))
                members = ((each.filename, each.file_size) for each in self._archive.infolist())
            else:
                self._archive = files.enter_context(tarfile.TarFile.open(fileobj=file))
                members = ((each.name, each.size) for each in self._archive if each.isfile())
            #: Each member's length in bytes, without the "._" companions that macOS adds.
            self.sizes = dict(_checked(path, members))

    def open(self, name: str) -> IO[bytes]:
        if isinstance(self._archive, zipfile.ZipFile):
            return self._files.enter_context(self._archive.open(name))
        return self._files.enter_context(cast(IO[bytes], self._archive.extractfile(name)))
