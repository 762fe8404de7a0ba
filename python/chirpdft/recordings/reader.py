# SPDX-License-Identifier: GPL-3.0-or-later
"""A source of samples, whatever holds them."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from .._checks import Complex
from .metadata import Annotation, Capture


@dataclasses.dataclass(frozen=True)
class Source:
    """What a kind of file tells of itself, and its samples."""

    chunks: Iterator[Complex]
    paths: list[Path]
    full_scale: float | None
    samples: int | None
    rate: float | None = None
    captures: Sequence[Capture] = ()
    annotations: Sequence[Annotation] = ()
    modem: dict[str, Any] | None = None
    channels: int = 1


class Reader:
    """An open recording or pipe, from `open_reader`. It can be read once."""

    def __init__(self, source: Source, rate: float, files: contextlib.ExitStack) -> None:
        self.rate = rate
        #: The centre of the first capture that states one, in Hz.
        self.frequency: float | None = next(
            (each.frequency for each in source.captures if each.frequency is not None), None
        )
        self.channels = source.channels
        #: In each channel.
        self.samples = source.samples
        #: Every file that is read.
        self.paths = source.paths
        #: Where I and Q clip: 1.0 for integers, and unknown for floats.
        self.full_scale = source.full_scale
        self.captures = source.captures
        self.annotations = source.annotations
        #: The numerology that the recording states, as keywords of `packet_rx`, or None.
        self.modem = source.modem
        if self.modem and "samp_rate" in self.modem and source.rate and source.rate != rate:
            # Relabelling the samples' rate leaves the samples in a chip as they are.
            scaled = rate * (self.modem["samp_rate"] / source.rate)
            self.modem = {**self.modem, "samp_rate": scaled}
        self._chunks = source.chunks
        self._files = files

    def chunks(self) -> Iterator[Complex]:
        """The samples in order. From a pipe, each chunk is what has come so far.

        A chunk of several channels has the shape (channels, n).
        """
        return self._chunks

    def close(self) -> None:
        self._files.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Turns a failure to open `path` into the user's error."""
    try:
        yield
    except OSError as error:
        raise ValueError(f"{str(path)!r}: {error.strerror or error}") from None
