# SPDX-License-Identifier: GPL-3.0-or-later
"""What happens to a stream between two radios, in the order that it happens."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .._checks import Complex
from ..channel import Channel
from ..dsp.oscillator import Oscillator, shift
from ..dsp.signal_power import finite, silence
from ..power_amplifier import Amplifier
from .levels import Levels

_Stage = Callable[[Iterable[Complex]], Iterator[Complex]]


def _joined(chunks: Iterable[Complex]) -> Iterator[Complex]:
    yield np.concatenate(list(chunks))


@dataclasses.dataclass(frozen=True, kw_only=True)
class Impairments:
    """Frequencies are in cycles a sample, and the delay is in samples."""

    amplifier: Amplifier | None = None
    fading: Channel
    delay: float = 0.0
    #: By how much the sender's sample clock is fast.
    ppm: float = 0.0
    freq_offset: float = 0.0
    levels: Levels | None = None
    noise: Channel | None = None
    tone_frequency: float = 0.0
    tone_amplitude: float = 0.0
    gain: float = 1.0
    dc: complex = 0

    def apply(self, chunks: Iterable[Complex]) -> Iterator[Complex]:
        """The stream as received, until the last echo has arrived."""
        return self._apply(chunks, iter)

    def apply_whole(self, samples: Complex) -> Complex:
        """The same for an array. Its silence and echoes join it, which saves time on a burst."""
        return np.concatenate(list(self._apply([samples], _joined)))

    def _apply(self, chunks: Iterable[Complex], gather: _Stage) -> Iterator[Complex]:
        chunks = map(finite, chunks)
        if self.amplifier:
            chunks = map(self.amplifier.apply, chunks)
        late = itertools.chain(silence(math.floor(self.delay)), self._fade(chunks))
        chunks = gather(self._retime(gather(late)))
        if self.freq_offset:
            chunks = shift(chunks, self.freq_offset)
        if self.levels:
            chunks = self.levels.apply(chunks)
        if self.noise:
            chunks = map(self.noise.apply, chunks)
        if self.tone_amplitude or self.gain != 1 or self.dc:
            chunks = self._front_end(chunks)
        return iter(chunks)

    def arrival(self, sample: float) -> float:
        """Where an input sample is in the output, by the first path."""
        return (sample + self.delay) / self._step

    def realign(self, received: Complex, first: int = 0) -> Complex:
        """The output without its delay and offsets: sample n is where input `first` + n arrived."""
        from ..dsp.resampler import resample

        start = self.arrival(first)
        whole = math.ceil(start)
        (centred,) = shift([received], -self.freq_offset)
        late = itertools.chain(silence(-whole), [centred[max(whole, 0) :]])
        return np.concatenate(list(resample(late, 1 / self._step, whole - start)))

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
        """The clock offset, and the delay's fraction."""
        if self._step == 1 and self.delay % 1 == 0:
            return iter(chunks)
        from ..dsp.resampler import resample  # importing SciPy would slow every start

        return resample(chunks, self._step, self.delay % 1)

    def _front_end(self, chunks: Iterable[Complex]) -> Iterator[Complex]:
        tone = Oscillator(self.tone_frequency)
        for chunk in chunks:
            if self.tone_amplitude:
                chunk = chunk + tone.take(len(chunk)) * self.tone_amplitude
            yield chunk * np.complex64(self.gain) + np.complex64(self.dc)
