# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings that are valid however the writing ends."""

from __future__ import annotations

import contextlib
import io
import signal
import tarfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from .meta_file import MetaFile
from .names import DATA, META
from .reader import naming
from .writer import Writer


def create(path: Path) -> io.FileIO:
    with naming(path):
        return io.FileIO(path, "w")


@contextlib.contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = []
    previous = signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pressed:
        signal.raise_signal(signal.SIGINT)


class _SigmfWriter(Writer):
    """Samples go to `file` from its present position on."""

    def __init__(self, file: io.FileIO, meta: MetaFile) -> None:
        super().__init__(file, meta.channels)
        self._meta = meta
        self._origin = file.tell()

    def annotate(
        self, sample_start: int, sample_count: int | None, label: str | None = None
    ) -> None:
        self._meta.annotate(sample_start, sample_count, label)

    def new_capture(
        self,
        sample_start: int,
        *,
        frequency: float | None = None,
        global_index: int | None = None,
        datetime: str | None = None,
    ) -> None:
        self._meta.new_capture(sample_start, frequency, global_index, datetime)

    def close(self) -> None:
        if self._file.closed:
            return
        with _ctrl_c_deferred(), self._file, contextlib.closing(self._meta):
            # A write may have been interrupted anywhere, so the file is what counts.
            self.samples = (self._file.tell() - self._origin) // self._sample_bytes
            self._file.seek(self._origin + self.samples * self._sample_bytes)
            self._file.truncate()
            self._finish()

    def _finish(self) -> None:
        raise NotImplementedError


class PairWriter(_SigmfWriter):
    """The meta file is written at once too, so that even a killed process leaves a recording."""

    def __init__(self, meta_path: Path, data_path: Path, meta: MetaFile) -> None:
        self._meta_path = meta_path
        with naming(meta_path), meta_path.open("wb") as file:
            meta.dump(file, 0)
        super().__init__(create(data_path), meta)

    def _finish(self) -> None:
        with self._meta_path.open("wb") as file:
            self._meta.dump(file, self.samples)


class ArchiveWriter(_SigmfWriter):
    """Samples go straight into the tar file, whose headers are filled in at the end."""

    def __init__(self, path: Path, meta: MetaFile) -> None:
        self._member = f"{path.stem}/{path.stem}"
        file = create(path)
        file.write(self._header(DATA, 0))
        super().__init__(file, meta)

    def _finish(self) -> None:
        with open(self._file.fileno(), "wb", closefd=False) as file:
            file.write(bytes(-file.tell() % tarfile.BLOCKSIZE))
            meta_header = file.tell()
            meta_start = meta_header + file.write(self._header(META, 0))
            self._meta.dump(file, self.samples)
            meta_size = file.tell() - meta_start
            file.write(bytes(-file.tell() % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE))
            file.seek(meta_header)
            file.write(self._header(META, meta_size))
            file.seek(0)
            file.write(self._header(DATA, self.samples * self._sample_bytes))

    def _header(self, suffix: str, size: int) -> bytes:
        """Of the same length for any size."""
        member = tarfile.TarInfo(self._member + suffix)
        member.size, member.mtime = size, int(time.time())
        member.pax_headers = {"size": f"{size:020}"}
        return member.tobuf(tarfile.PAX_FORMAT)
