# SPDX-License-Identifier: GPL-3.0-or-later
"""A SigMF recording: a pair of files, or an archive."""

from __future__ import annotations

import contextlib
import io
import warnings
from collections import deque
from pathlib import Path
from typing import IO, cast

from .._whole_file import read_whole
from .archive import Archive, reporting_damage
from .formats import SampleFormat, parse_format
from .metadata import LARGEST_METADATA, Metadata, parse_metadata, starts_as_json
from .names import DATA, META, ends_in, find_half
from .reader import Source, naming
from .stream import SampleStream

_HEAD_BYTES = 4096


def holds_samples(meta: Path) -> bool:
    """Whether a file that is named as metadata is plainly not text, and has no data beside it."""
    if not meta.is_file() or find_half(meta, DATA).exists():
        return False
    with naming(meta), meta.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    return not starts_as_json(head) and any(byte < 9 for byte in head)


def open_pair(meta: Path, layout: SampleFormat | None, files: contextlib.ExitStack) -> Source:
    with naming(meta):
        text = read_whole(f"the metadata {str(meta)!r}", meta, LARGEST_METADATA)
    metadata = parse_metadata(str(meta), text)
    data = find_half(meta, DATA)
    if metadata.dataset:
        data = meta.parent / Path(metadata.dataset).name
    if not data.is_file():
        raise _missing_data(meta, data.name, metadata)
    with naming(data):
        file = files.enter_context(data.open("rb"))
    return _source([meta, data], metadata, layout, file, data.stat().st_size)


def open_archive(path: Path, layout: SampleFormat | None, files: contextlib.ExitStack) -> Source:
    archive = Archive(path, files)
    metas = [name for name in archive.sizes if ends_in(name, META)]
    if len(metas) != 1:
        advice = ": unpack it, and name one" if metas else ""
        raise ValueError(f"{str(path)!r} holds {len(metas)} {META} files{advice}")
    with reporting_damage(path):
        metadata = parse_metadata(f"{path}/{metas[0]}", archive.open(metas[0]).read())
        folder, slash, _ = metas[0].rpartition("/")
        data = f"{folder}{slash}{metadata.dataset}"
        if not metadata.dataset or data not in archive.sizes:
            stem = metas[0][: -len(META)]
            found = (name for name in archive.sizes if name[: -len(DATA)] == stem)
            data = next((name for name in found if ends_in(name, DATA)), stem + DATA)
        if data not in archive.sizes:
            raise _missing_data(path, metadata.dataset or data, metadata)
        return _source([path], metadata, layout, archive.open(data), archive.sizes[data])


def _missing_data(path: Path, data: str, metadata: Metadata) -> ValueError:
    if metadata.metadata_only:
        return ValueError(f"{str(path)!r} is marked core:metadata_only: it has no samples")
    return ValueError(f"the data file of {str(path)!r}, {data!r}, is missing")


def _source(
    paths: list[Path], metadata: Metadata, layout: SampleFormat | None, file: IO[bytes], size: int
) -> Source:
    name = str(paths[0])
    if layout is None:
        if metadata.datatype is None:
            raise ValueError(f"{name!r} has no core:datatype: give --format")
        layout = parse_format(f"the core:datatype of {name!r}", metadata.datatype)
    layout = layout.interleaving(f"the core:num_channels of {name!r}", metadata.channels)
    if len({each.frequency for each in metadata.captures} - {None}) > 1:
        warnings.warn(f"{name!r} is retuned between captures, which are read as one", stacklevel=2)
    spans = _spans(metadata, layout.size, size)
    return Source(
        SampleStream(str(paths[-1]), layout, _Spans(paths[-1], file, spans).read_into),
        paths,
        layout.full_scale,
        sum(len(span) // layout.size for span in spans),
        metadata.rate,
        metadata.captures,
        metadata.annotations,
        metadata.modem,
        metadata.channels,
    )


def _spans(metadata: Metadata, sample_size: int, file_size: int) -> list[range]:
    """The bytes that are samples: all but the captures' headers and the trailer."""
    end = file_size - metadata.trailing_bytes
    spans, start, skipped = [], 0, 0
    for capture in metadata.captures:
        if capture.header_bytes:
            header = skipped + capture.sample_start * sample_size
            spans.append(range(start, min(header, end)))
            start = header + capture.header_bytes
            skipped += capture.header_bytes
    return [span for span in (*spans, range(start, end)) if span]


class _Spans:
    """Ranges of a file's bytes, read as one."""

    def __init__(self, path: Path, file: IO[bytes], spans: list[range]) -> None:
        self._path, self._file = path, cast(io.BufferedIOBase, file)
        self._spans, self._left = deque(spans), 0

    def read_into(self, room: memoryview) -> int:
        with reporting_damage(self._path):
            if not self._left and self._spans:
                span = self._spans.popleft()
                self._file.seek(span.start)
                self._left = len(span)
            got = self._file.readinto(room[: self._left])
        self._left -= got
        return got
