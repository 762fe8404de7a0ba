# SPDX-License-Identifier: GPL-3.0-or-later
"""From a burst's SNR to the paper's Eb/N0, which counts only the energy of the data symbols.

Preamble, header, pilots and prefixes are left out, and the CRC's bits count as information:

    SNR = Eb/N0 x bits a data symbol x code rate / SF

The code rate is the actual one: the payload and its CRC, over the coded bits that fill the symbols.
"""

from __future__ import annotations

import math

import numpy as np

from . import stock_ofdm
from .frame import Frame

_CRC_BYTES = 4
#: Of the stock modem: the FFT, the prefix, the symbols before the payload, and the data's carriers.
_FFT_LEN, _CP_LEN, _LEADING_SYMBOLS = 64, 16, 3
_DATA_CARRIERS = [k for k in range(-26, 27) if abs(k) not in (0, 7, 21)]


def snr_over_paper_ebn0_db(frame: Frame) -> float:
    # A data symbol has the energy of SF chips. A pilot among them has no variance.
    chips = float(frame.pilots().variance.sum(dtype=float)) * frame.waveform.sf
    return 10 * math.log10(8 * (frame.header["length"] + _CRC_BYTES) / chips)


def stock_snr_over_paper_ebn0_db(length: int) -> float:
    """For `ofdm_tx`. Its symbols differ in power, so this is measured on a few bursts."""
    rng = np.random.default_rng(0)
    bursts = np.array(stock_ofdm.transmit([rng.bytes(length) for _ in range(16)]))
    bodies = bursts.reshape(len(bursts), -1, _CP_LEN + _FFT_LEN)[:, _LEADING_SYMBOLS:, _CP_LEN:]
    data = np.fft.fft(bodies, norm="ortho")[..., _DATA_CARRIERS]
    bit_energy = np.sum(abs(data) ** 2) / (len(bursts) * 8 * (length + _CRC_BYTES))
    return 10 * math.log10(np.mean(abs(bursts) ** 2) / bit_energy)
