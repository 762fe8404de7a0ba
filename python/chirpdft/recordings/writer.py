# SPDX-License-Identifier: GPL-3.0-or-later
"""A sink of raw cf32 samples, and the base of those that keep metadata."""

from __future__ import annotations

import io
import os
import select
from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._checks import as_array

SAMPLE_BYTES = 8
_WAIT_S = 0.1


def write_all(
    descriptor: int, data: memoryview, give_up: Callable[[], bool] = lambda: False
) -> None:
    """It waits for a full pipe. If that is non-blocking, it keeps asking `give_up`."""
    while data and not give_up():
        try:
            data = data[os.write(descriptor, data) :]
        except BlockingIOError:
            select.select([], [descriptor], [], _WAIT_S)


class Writer:
    """From `open_writer`. Nothing is buffered. A raw file has no place for metadata."""

    def __init__(self, file: io.FileIO, channels: int = 1) -> None:
        self.channels, self._sample_bytes = channels, channels * SAMPLE_BYTES
        #: How many have been written to each channel.
        self.samples = 0
        self._file = file

    def write(self, samples: ArrayLike) -> None:
        """For several channels, the shape is (channels, n)."""
        values = as_array("samples", samples, np.complex64, 1)
        if self.channels > 1:
            if values.shape[:-1] != (self.channels,):
                raise ValueError(
                    f"samples has shape {values.shape}: it needs a row for each of "
                    f"{self.channels} channels"
                )
            values = values.T
        data = np.ascontiguousarray(values, "<c8").reshape(-1).view(np.uint8).data
        write_all(self._file.fileno(), data)
        self.samples += values.size // self.channels

    def annotate(
        self, sample_start: int, sample_count: int | None, label: str | None = None
    ) -> None:
        """Marks samples, in any order. What lies past the last one written is cut off."""

    def new_capture(
        self,
        sample_start: int,
        *,
        frequency: float | None = None,
        global_index: int | None = None,
        datetime: str | None = None,
    ) -> None:
        """Marks a gap or a retune. It replaces a capture with the same start.

        `frequency` defaults to the last one given, `global_index` counts lost samples too, and
        `datetime` is UTC, as 2025-01-31T12:00:00.5Z.
        """

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
