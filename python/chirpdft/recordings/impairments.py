# SPDX-License-Identifier: GPL-3.0-or-later
"""What happens to a stream between two radios, in the order that it happens."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from .._checks import Complex
from ..channel import Channel
from ..power_amplifier import Amplifier
from .conversion import shift
from .oscillator import Oscillator
from .signal_power import finite, silence


@dataclasses.dataclass(frozen=True)
class Impairments:
    """Frequencies are in cycles a sample, and the delay is in samples."""

    amplifier: Amplifier | None
    fading: Channel
    delay: float
    ppm: float
    freq_offset: float
    noise: Channel | None
    tone_frequency: float
    tone_amplitude: float
    gain: float
    dc: complex

    def apply(self, chunks: Iterable[Complex]) -> Iterator[Complex]:
        """The stream as received, until the last echo has arrived."""
        chunks = map(finite, chunks)
        if self.amplifier:
            chunks = map(self.amplifier.apply, chunks)
        chunks = self._retime(self._fade(chunks))
        if self.freq_offset:
            chunks = shift(chunks, self.freq_offset)
        if self.noise:
            chunks = map(self.noise.apply, chunks)
        return self._front_end(chunks)

    def arrival(self, sample: float) -> float:
        """Where an input sample is in the output, by the first path."""
        return (sample + self.delay) / self._step

    @property
    def echo_len(self) -> int:
        """Samples by which the channel's response outlasts its first path."""
        return self.fading.num_taps - 1 - self.fading.latency

    @property
    def _step(self) -> float:
        return 1 + self.ppm / 1e6

    def _fade(self, chunks: Iterable[Complex]) -> Iterator[Complex]:
        early = self.fading.latency
        for chunk in itertools.chain(chunks, silence(self.fading.num_taps - 1)):
            yield self.fading.apply(chunk)[early:]
            early = max(0, early - len(chunk))

    def _retime(self, chunks: Iterable[Complex]) -> Iterator[Complex]:
        whole = math.floor(self.delay)
        late = itertools.chain(silence(whole), chunks)
        if self._step == 1 and whole == self.delay:
            return late
        from .resampler import resample  # importing SciPy would slow every start

        return resample(late, self._step, self.delay - whole)

    def _front_end(self, chunks: Iterable[Complex]) -> Iterator[Complex]:
        tone = Oscillator(self.tone_frequency)
        for chunk in chunks:
            if self.tone_amplitude:
                chunk = chunk + tone.take(len(chunk)) * self.tone_amplitude
            yield chunk * np.complex64(self.gain) + np.complex64(self.dc)
