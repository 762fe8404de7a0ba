# SPDX-License-Identifier: GPL-3.0-or-later
"""Chirped DFT-s-OFDM for GNU Radio: blocks in lower case, their NumPy forms in CamelCase."""

from ._kernels import WaveformWarning
from ._native import (
    CHANNEL_MODELS,
    DETECTORS,
    KINDS,
    MODULATIONS,
    __version__,
    amplifier,
    chirper,
    cp_adder,
    cp_remover,
    dechirper,
    delay_doppler_channel,
    demodulator,
    dft_despreader,
    dft_spreader,
    lmmse_equalizer,
    modulator,
    set_simd_target,
    simd_target,
    simd_targets,
    subcarrier_demapper,
    subcarrier_mapper,
    symbol_demapper,
    symbol_mapper,
)
from .channel import Channel
from .constellation import Constellation
from .detector import Detector
from .power_amplifier import Amplifier
from .units import doppler_hz, noise_var
from .waveform import Waveform

__all__ = [
    "CHANNEL_MODELS",
    "DETECTORS",
    "KINDS",
    "MODULATIONS",
    "Amplifier",
    "Channel",
    "Constellation",
    "Detector",
    "Waveform",
    "WaveformWarning",
    "__version__",
    "amplifier",
    "chirper",
    "cp_adder",
    "cp_remover",
    "dechirper",
    "delay_doppler_channel",
    "demodulator",
    "dft_despreader",
    "dft_spreader",
    "doppler_hz",
    "lmmse_equalizer",
    "modulator",
    "noise_var",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "subcarrier_demapper",
    "subcarrier_mapper",
    "symbol_demapper",
    "symbol_mapper",
]
