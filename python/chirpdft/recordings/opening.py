# SPDX-License-Identifier: GPL-3.0-or-later
"""From a name to the reader or writer for its kind of file."""

from __future__ import annotations

import contextlib
import io
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .archive import ARCHIVE_SUFFIXES
from .conversion import positive_rate
from .formats import CF32, SampleFormat, format_of_extension, parse_format
from .meta_file import MetaFile
from .raw_source import open_raw
from .reader import Reader, Source, naming
from .sigmf_source import DATA, META, open_archive, open_pair
from .sigmf_writer import ArchiveWriter, PairWriter, create
from .wav_source import WAV_SUFFIXES, is_wav, open_wav
from .writer import Writer


def open_reader(
    name: str,
    *,
    format: str | None = None,
    rate: float | None = None,
    default_rate: float | None = None,
) -> Reader:
    """Opens a path, or "-" for standard input.

    `format` and `rate` override what the recording says; `default_rate` is for one that is silent.
    """
    layout = None if format is None else parse_format("format", format)
    with contextlib.ExitStack() as files, naming(Path(name)):
        source = _open_source(name, layout, files)
        chosen = next(
            (each for each in (rate, source.rate, default_rate) if each is not None), None
        )
        if chosen is None:
            raise ValueError(f"the sample rate of {name!r} is unknown: give it with --input-rate")
        chosen = positive_rate(f"the sample rate of {name!r}", chosen)
        if source.rate not in (None, chosen):
            warnings.warn(
                f"{name!r} states {source.rate:.10g} samples a second: taking {chosen:.10g}",
                stacklevel=2,
            )
        return Reader(source, chosen, files.pop_all())


def _open_source(name: str, layout: SampleFormat | None, files: contextlib.ExitStack) -> Source:
    if name == "-":
        return open_raw(name, layout, files)
    path = _completed(Path(name))
    if path.name.lower().endswith(ARCHIVE_SUFFIXES):
        return open_archive(path, layout, files)
    if path.suffix == ".sigmf-collection":
        raise ValueError(f"{name!r} is a collection: name one of its recordings")
    if path.suffix == META:
        return open_pair(path, layout, files)
    if path.suffix == DATA:
        if path.with_suffix(META).exists():
            return open_pair(path.with_suffix(META), layout, files)
        if layout is None and path.exists():
            raise ValueError(
                f"the meta file of {name!r} is missing: find it, or give --format and --input-rate"
            )
    if is_wav(path):
        if layout is not None:
            raise ValueError(f"format is not for {name!r}: a WAV file states its own")
        return open_wav(path, files)
    return open_raw(str(path), layout, files)


def _completed(path: Path) -> Path:
    """The recording that a base name stands for, or one that tab completion left unfinished."""
    if path.exists() and not path.is_dir():
        return path
    base = str(path).removesuffix(".sigmf-").removesuffix(".")
    candidates = (Path(base + suffix) for suffix in (META, *ARCHIVE_SUFFIXES, DATA))
    return next((each for each in candidates if each.is_file()), path)


def written_paths(name: str) -> list[Path]:
    """The files that `open_writer` would create or replace."""
    if name == "-":
        return []
    path = Path(name)
    return (
        [path.with_suffix(META), path.with_suffix(DATA)] if path.suffix in (META, DATA) else [path]
    )


def open_writer(
    name: str,
    *,
    rate: float,
    frequency: float | None = None,
    description: str = "",
    stdout: int = 1,
    modem: Mapping[str, Any] | None = None,
) -> Writer:
    """SigMF for x.sigmf-meta, x.sigmf-data and x.sigmf, else raw; "-" is descriptor `stdout`.

    The samples are cf32_le. SigMF also keeps the numerology among `modem`, the keywords of a
    packet block or a reader's `modem`.
    """
    rate = positive_rate("rate", rate)
    if name == "-":
        if os.isatty(stdout):
            raise ValueError("'-' is a terminal: pipe the samples on, or name a file")
        return Writer(io.FileIO(stdout, "w", closefd=False))
    path = Path(name)
    if path.suffix in (META, DATA):
        meta_path, data_path = written_paths(name)
        return PairWriter(meta_path, data_path, MetaFile(rate, frequency, description, modem))
    if path.suffix == ".sigmf":
        return ArchiveWriter(path, MetaFile(rate, frequency, description, modem))
    misleading = path.name.lower().endswith(ARCHIVE_SUFFIXES + WAV_SUFFIXES)
    if misleading or format_of_extension(path) not in (None, CF32):
        raise ValueError(
            f"{name!r} names a format that is not written: end it in .cf32, {META} or .sigmf"
        )
    return Writer(create(path))
