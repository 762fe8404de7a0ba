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

from .conversion import positive_rate
from .formats import CF32, SampleFormat, format_of_extension, parse_format
from .meta_file import MetaFile
from .names import (
    ARCHIVE,
    ARCHIVE_SUFFIXES,
    DATA,
    META,
    SIGMF_SUFFIXES,
    completed,
    ends_in,
    find_half,
    half_of_pair,
)
from .raw_source import open_raw
from .reader import Reader, Source, naming
from .sigmf_source import holds_samples, open_archive, open_pair
from .sigmf_writer import ArchiveWriter, PairWriter, create
from .wav_source import WAV_SUFFIXES, is_wav, open_wav
from .writer import Writer


def open_reader(
    name: str,
    *,
    format: str | None = None,
    rate: float | None = None,
    default_rate: float | None = None,
    multichannel: bool = False,
    default_channels: int = 1,
) -> Reader:
    """Opens a path, or "-" for standard input.

    `format` and `rate` override what the recording says; `default_rate` is for one that is silent.
    Several channels are refused unless `multichannel`. Raw samples interleave `default_channels`.
    """
    layout = None if format is None else parse_format("format", format)
    with contextlib.ExitStack() as files, naming(Path(name)):
        source = _open_source(name, layout, files, default_channels)
        if source.channels > 1 and not multichannel:
            raise ValueError(
                f"{name!r} interleaves {source.channels} channels, but one is needed here: "
                "`chirpdft rx --antennas 1 --record FILE` copies the first"
            )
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


def _open_source(
    name: str, layout: SampleFormat | None, files: contextlib.ExitStack, raw_channels: int
) -> Source:
    if name == "-":
        return open_raw(name, layout, files, raw_channels)
    path = completed(Path(name))
    if ends_in(path, *ARCHIVE_SUFFIXES):
        return open_archive(path, layout, files)
    if ends_in(path, ".sigmf-collection"):
        raise ValueError(f"{name!r} is a collection: name one of its recordings")
    if ends_in(path, META, DATA) and _is_pair(path, layout):
        return open_pair(find_half(path, META), layout, files)
    if is_wav(path):
        if layout is not None:
            raise ValueError(f"format is not for {name!r}: a WAV file states its own")
        return open_wav(path, files)
    return open_raw(str(path), layout, files, raw_channels)


def _is_pair(path: Path, layout: SampleFormat | None) -> bool:
    """Whether a file that is named as half of a SigMF pair is one, and not just samples."""
    name = repr(str(path))
    if ends_in(path, META):
        if not holds_samples(path):
            return True
        fault, remedy = f"{name} is not SigMF metadata", "if it holds samples,"
    else:
        if find_half(path, META).exists():
            return True
        fault, remedy = f"the meta file of {name} is missing", "find it, or"
    if layout is None and path.exists():
        if path.suffix in (META, DATA):
            raise ValueError(f"{fault}: {remedy} give --format and --input-rate")
        # The first release wrote raw samples to such a name, unless it was in lower case.
        warnings.warn(f"{fault}: it is read as raw cf32", stacklevel=4)
    return False


def names_a_recording(name: str) -> bool:
    """Whether its extension is a recording's, or it is the base name of one."""
    path = completed(Path(name))
    return ends_in(path, *SIGMF_SUFFIXES, *WAV_SUFFIXES) or format_of_extension(path) is not None


def written_paths(name: str) -> list[Path]:
    """The files that `open_writer` would create or replace."""
    if name == "-":
        return []
    path = Path(name)
    return (
        [half_of_pair(path, each) for each in (META, DATA)] if ends_in(path, META, DATA) else [path]
    )


def open_writer(
    name: str,
    *,
    rate: float,
    frequency: float | None = None,
    description: str = "",
    stdout: int = 1,
    modem: Mapping[str, Any] | None = None,
    channels: int = 1,
) -> Writer:
    """SigMF for x.sigmf-meta, x.sigmf-data and x.sigmf, else raw; "-" is descriptor `stdout`.

    The samples are cf32_le. SigMF also keeps the numerology among `modem`, the keywords of a
    packet block or a reader's `modem`. Several `channels` are interleaved.
    """
    rate, channels = positive_rate("rate", rate), CF32.interleaving("channels", channels).channels
    if name == "-":
        if os.isatty(stdout):
            raise ValueError("'-' is a terminal: pipe the samples on, or name a file")
        return Writer(io.FileIO(stdout, "w", closefd=False), channels)
    path = Path(name)
    if ends_in(path, META, DATA):
        meta_path, data_path = written_paths(name)
        return PairWriter(
            meta_path, data_path, MetaFile(rate, frequency, description, modem, channels)
        )
    if path.suffix.lower() == ARCHIVE:
        return ArchiveWriter(path, MetaFile(rate, frequency, description, modem, channels))
    misleading = ends_in(path, *ARCHIVE_SUFFIXES, *WAV_SUFFIXES)
    if misleading or format_of_extension(path) not in (None, CF32):
        raise ValueError(
            f"{name!r} names a format that is not written: end it in .cf32, {META} or .sigmf"
        )
    return Writer(create(path), channels)
