# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that reads the peak-to-average power ratio of what a transmitter sends."""

from __future__ import annotations

from typing import Any

import numpy as np
from gnuradio import gr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ._checks import integer

#: Input samples for each reading.
_STEP = 4096
#: A reading takes one pass over the window's steps, so this bounds the cost.
_LONGEST_WINDOW = 1 << 26


class papr_meter(gr.decim_block):
    """10 log10(max |x|^2 / mean |x|^2) over the last `window_len` samples.

    It gives one reading for each 4096 samples, and rounds `window_len` up to a multiple of that.
    Samples that are exactly 0, as between `packet_tx`'s bursts, are left out of the mean. The
    reading is NaN while the window holds nothing else, or holds a NaN or an infinity.
    """

    def __init__(self, window_len: int = 1 << 18) -> None:
        self._steps = -(-integer("window_len", window_len, 1, _LONGEST_WINDOW) // _STEP)
        super().__init__("papr_meter", [np.complex64], [np.float32], _STEP)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        #: For each past step that the next window covers: peak power, energy, and samples not 0.
        self._past: NDArray[np.float64] = np.zeros((3, self._steps - 1))

    def work(self, inputs: Any, outputs: Any) -> int:
        count = len(outputs[0])
        samples = inputs[0][: count * _STEP].reshape(count, _STEP)
        power = np.square(abs(samples), dtype=float)
        new = power.max(axis=1), power.sum(axis=1), np.count_nonzero(power, axis=1)
        steps = np.hstack([self._past, new])
        self._past = steps[:, count:]
        peak, energy, active = sliding_window_view(steps, self._steps, axis=1)
        with np.errstate(invalid="ignore"):
            mean = energy.sum(axis=1) / active.sum(axis=1)
            outputs[0][:] = 10 * np.log10(peak.max(axis=1) / mean)
        return count
