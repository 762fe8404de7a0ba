# SPDX-License-Identifier: GPL-3.0-or-later
"""A yardstick: our receiver's loop, given the true timing, frequency, channel and noise level.

The emulator's taps h[k] are one sample apart. Behind the pulse and the matched filter, whose joint
response is g, and sampled once a chip of S samples, they become

    q[l](n) = sum over k of h[k](n) g[l S - k]

q has no end, and depends on the sampling phase. The genie keeps the strongest run of taps that
the prefix covers, counts the rest as noise, and samples at the phase that gives the most capacity.

Each pass of `packet_rx` has a new channel estimate, and so gives the CRC a new candidate: a small
list decoder, which beats a single decoding with the true channel on AWGN. So when the CRC fails the
genie too tries again, at the next best phase.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from scipy import fft, signal

from .._checks import Complex, Real
from .._kernels import MAX_TAPS
from ..emulator import Draw
from .frame import Frame
from .stages import Burst, ChannelEstimate, Receiver

#: The most that the loop allows. It stops sooner when it makes no progress.
_PASSES = 16
#: These take the phases in turn. The second serves only the single-carrier kinds.
_DETECTORS = ("lmmse", "ep")
_SINGLE_CARRIER = ("chirped", "dft-s-ofdm")
#: At any SF, a data symbol of these kinds meets no more frequencies than its comb has.
_UNSPREAD = ("dft-s-ofdm", "ofdm")
#: Sampling phases in a chip, and how many of them are tried.
_PHASES, _ATTEMPTS = 8, 4
#: Chips on each side of the pulse, to hold its fractional delays.
_MARGIN = 4
#: The taps are read this often in a symbol, and interpolated linearly. At the largest Doppler that
#: `packet_rx` takes, 0.3 of the symbol rate, the error is 58 dB down.
_READINGS = 16
#: The phase is chosen on at most this many of those readings, spread over the burst.
_LOOKS = 32


class TrueChips:
    """One burst through one draw, as chips and their true taps at any noise level."""

    def __init__(self, frame: Frame, burst: Complex, draw: Draw) -> None:
        self._frame = frame
        steps = frame.samples_per_chip
        self._stride = max(1, frame.fft_len // _READINGS)  # in chips
        self._fading = draw.fading(burst, self._stride * steps)
        samples = self._fading.samples
        self._inputs = np.stack([samples, draw.aligned_noise(len(samples))])

        # Scaled so that a channel of gain 1 gives chips of unit power.
        amplitude = _amplitude(frame, burst)
        self._filters = _matched_filters(frame.pulse, steps) / np.float32(amplitude)
        self._noise_gains = (self._filters**2).sum(axis=1)
        responses = np.array([np.convolve(amplitude * frame.pulse, f) for f in self._filters])
        self._width = min(frame.cp_len + 1, MAX_TAPS)
        self._to_chips = _decimators(responses, len(self._fading.taps), steps, self._width)

        looks = self._fading.taps[:, :: -(-self._fading.taps.shape[1] // _LOOKS)]
        taps = self._to_chips @ looks  # (phase, l, look)
        powers = np.mean(abs(taps) ** 2, axis=-1, dtype=float)
        within = np.lib.stride_tricks.sliding_window_view(powers, self._width, axis=1).sum(-1)
        self._firsts = within.argmax(axis=1)
        self._outside = np.maximum(powers.sum(axis=1) - within.max(axis=1), 0)
        kept = [each[first:][: self._width] for each, first in zip(taps, self._firsts, strict=True)]
        # Despreading adds up SF frequencies that lie evenly across the band.
        unspread = frame.header["frame_version"] > 1 and frame.header["kind"] in _UNSPREAD
        sf = 1 if unspread else frame.fft_len // frame.shape[1]
        bins = -(-2 * self._width // sf)
        spectra = abs(fft.fft(kept, sf * bins, axis=1)) ** 2
        self._gains = spectra.reshape(_PHASES, sf, -1).sum(axis=1)
        self._sampled: dict[int, tuple[Complex, Complex]] = {}

    def at(self, noise_var: float, rank: int = 0) -> tuple[Burst, ChannelEstimate]:
        """With this noise on each sample, at the best phase or the `rank`th after it."""
        noise = noise_var * self._noise_gains
        capacity = np.log1p(self._gains / (noise + self._outside + 1e-30)[:, None]).sum(axis=1)
        phase = int(np.argsort(-capacity)[rank])
        if phase not in self._sampled:
            self._sampled[phase] = self._chips(phase), self._taps(phase)
        (clean, unit_noise), taps = self._sampled[phase]
        burst = Burst(self._frame, clean + noise_var**0.5 * unit_noise, float(noise[phase]))
        return burst, ChannelEstimate(taps, burst.noise_var, float(self._outside[phase]))

    def _chips(self, phase: int) -> Complex:
        frame = self._frame
        filtered = signal.oaconvolve(self._inputs, self._filters[phase, None], axes=1)
        chips = filtered[:, :: frame.samples_per_chip][
            :, frame.preamble_len + self._firsts[phase] :
        ]
        return chips[:, : frame.num_chips]

    def _taps(self, phase: int) -> Complex:
        frame, first = self._frame, self._firsts[phase]
        readings = self._to_chips[phase, first : first + self._width] @ self._fading.taps
        ramp = np.arange(self._stride, dtype=np.float32) / self._stride
        taps = np.diff(readings)[..., None] * ramp
        taps += readings[:, :-1, None]
        # A chip comes out of the matched filter half its length after it went in.
        lag = self._filters.shape[1] // 2 // frame.samples_per_chip
        start = frame.preamble_len + first - lag
        return np.ascontiguousarray(taps.reshape(self._width, -1)[:, start:][:, : frame.num_chips])


class Genie:
    """For payloads of this kind. The keywords are the numerology."""

    def __init__(self, kind: str, **numerology: Any) -> None:
        self._channel: ChannelEstimate
        self._receivers = [
            Receiver(lambda *_: self._channel, passes=_PASSES, detector=name, **numerology)
            for name in (_DETECTORS if kind in _SINGLE_CARRIER else _DETECTORS[:1])
        ]

    def decode(self, truth: TrueChips, noise_var: float) -> bytes | None:
        """The payload, if its CRC holds at any attempt."""
        for rank, receiver in zip(range(_ATTEMPTS), itertools.cycle(self._receivers)):
            burst, self._channel = truth.at(noise_var, rank)
            if (decoded := receiver.decode(burst)).crc_ok:
                return decoded.payload
        return None


def _amplitude(frame: Frame, burst: Complex) -> float:
    """The transmitter's scale, from the samples that depend on the preamble and any lead-in."""
    steps, count = frame.samples_per_chip, frame.preamble_len * frame.samples_per_chip
    preamble = frame.modulate(*frame.pilots()).mean[: frame.preamble_len]
    shaped = signal.upfirdn(frame.pulse, preamble, steps)[:count]
    return float(np.linalg.norm(burst[:count]) / np.linalg.norm(shaped))


def _matched_filters(pulse: Real, steps: int) -> Real:
    """(phase, sample): the pulse, delayed by -1/2 to 1/2 of a chip, and over its energy."""
    padded = np.pad(pulse, _MARGIN * steps) / (pulse @ pulse)
    delays = steps * (np.arange(_PHASES)[:, None] / _PHASES - 0.5)
    turns = np.exp(-2j * np.pi * delays * fft.rfftfreq(len(padded)))
    return fft.irfft(fft.rfft(padded) * turns, len(padded)).astype(np.float32)


def _decimators(responses: Real, num_taps: int, steps: int, least: int) -> Complex:
    """(phase, l, k): g[l S - k], with at least `least` rows."""
    length = responses.shape[1]
    rows = max(least, (length + num_taps - 2) // steps + 1)
    lags = steps * np.arange(rows)[:, None] - np.arange(num_taps)
    inside = (lags >= 0) & (lags < length)
    return (responses[:, np.where(inside, lags, 0)] * inside).astype(np.complex64)
