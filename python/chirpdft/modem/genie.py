# SPDX-License-Identifier: GPL-3.0-or-later
"""The yardstick: the same frames, decoded with the true timing, frequency and channel."""

from __future__ import annotations

from typing import Any

import numpy as np
from gnuradio.filter import firdes
from scipy import signal

from .. import _native
from .._checks import Complex
from ..waveform import Waveform

_REACH, _STEPS = 8, 2
_SYMBOLS_BEFORE_PAYLOAD = 5


class Genie:
    """For the default numerology, and channels whose paths are whole chips apart."""

    def __init__(self, amplitude_of: Complex, **frame: Any) -> None:
        """`amplitude_of` is any burst as sent, which gives the transmitter's scale."""
        chirped = frame.get("chirp_rate") != 0
        self._waveform = Waveform("chirped" if chirped else "dft-s-ofdm", receiver="all")
        self._frame = _native.Frame(**frame)
        pulse = np.array(
            firdes.root_raised_cosine(1, _STEPS, 1, 0.25, 2 * _REACH * _STEPS + 1), np.float32
        )
        self._pulse = pulse / np.linalg.norm(pulse)
        self._symbols = (len(amplitude_of) // _STEPS - 2 * _REACH) // self._waveform.symbol_len
        preamble = self._chips(amplitude_of)[0]
        self._scale = np.sqrt(np.mean(abs(preamble) ** 2) * self._waveform.sf)

    def decodes(
        self, samples: Complex, taps: Complex, noise_var: float, payload: bytes, sequence: int
    ) -> bool:
        payload_body = np.s_[..., _SYMBOLS_BEFORE_PAYLOAD:, self._waveform.cp_len :]
        by_symbol = self._by_symbol(taps[::_STEPS, _REACH * _STEPS :: _STEPS])[payload_body]
        rows, variance = self._waveform.lmmse(
            self._chips(samples)[payload_body], self._scale * by_symbol.swapaxes(0, 1), noise_var
        )
        return self._frame.decode(rows, variance, len(payload), sequence) == (payload, True)

    def _chips(self, samples: Complex) -> Complex:
        return self._by_symbol(signal.upfirdn(self._pulse, samples, down=_STEPS)[2 * _REACH :])

    def _by_symbol(self, chips: Complex) -> Complex:
        length = self._waveform.symbol_len
        return chips[..., : self._symbols * length].reshape(*chips.shape[:-1], -1, length)
