# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER curves of several waveforms on one link, run together and saved in one file."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future
from os import PathLike
from typing import Any

from .._checks import as_path
from . import store, sweep
from .resumable import Resumable
from .sweep import Point, Sweep
from .workers import Workers

HEADER = {"format": "chirpdft-ber-curves", "format_version": 1}


class SweepSet(Resumable[list[list[Point]]]):
    """`sweeps` differ only in the kind of waveform. Each counts what it would count alone."""

    def __init__(self, sweeps: Sequence[Sweep]) -> None:
        self.sweeps = list(sweeps)

    @property
    def points(self) -> list[list[Point]]:
        return [each.points for each in self.sweeps]

    @property
    def fraction_done(self) -> float:
        return sum(each.fraction_done for each in self.sweeps) / len(self.sweeps)

    def to_dict(self) -> dict[str, Any]:
        curves = [
            {"waveform": each.link.waveform.kind, "sf": each.link.waveform.sf, **each.to_dict()}
            for each in self.sweeps
        ]
        return {**HEADER, "curves": curves}

    def resume(self, path: str | PathLike[str]) -> None:
        """Waveforms that only the file has are kept, and finished too."""
        with store.reading(as_path("path", path), HEADER, sweep.HEADER) as saved:
            alone = saved["format"] != HEADER["format"]
            earlier = [] if alone else [Sweep.from_dict(curve) for curve in saved["curves"]]
        if alone:
            raise ValueError("it holds a run of one waveform: several need a file of their own")
        if any(_shared(each) != _shared(self.sweeps[0]) for each in earlier):
            raise ValueError("it holds a simulation with other parameters or another seed")
        by_kind = {each.link.waveform.kind: each for each in self.sweeps}
        for each in earlier:
            by_kind.setdefault(each.link.waveform.kind, each).adopt(each)
        self.sweeps = list(by_kind.values())

    def _submit(self, workers: Workers) -> list[Future[Any]]:
        return [job for each in self.sweeps for job in each._submit(workers)]

    def _collect(self) -> None:
        for each in self.sweeps:
            each._collect()

    def _cancel(self) -> None:
        for each in self.sweeps:
            each._cancel()


def _shared(one: Sweep) -> Any:
    """What every curve of a set has in common."""
    waveform = one.link.waveform
    sizes = waveform.fft_len, waveform.dft_len, waveform.cp_len
    return store.plain([{**one.link.parameters, "waveform": sizes}, vars(one.stopping), one.seed])
