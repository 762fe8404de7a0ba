# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture of a capture: spectrum, constellation and delay-Doppler map."""

from __future__ import annotations

from collections import deque
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import plotting
from ..._checks import Complex
from ..receiving.bursts import Burst
from ..receiving.sample_meter import SampleMeter

_BURSTS_KEPT, _MOST_POINTS = 16, 12_000
_SPECTRUM_BINS, _DOPPLER_BINS = 256, 256
_MAP_DEPTH_DB = 30


def delay_doppler(taps: Complex) -> NDArray[np.floating[Any]]:
    """(symbols, taps) to power at (Doppler, tap), from minus half the symbol rate up."""
    window = np.hanning(len(taps) + 2)[1:-1, None]
    bins = max(_DOPPLER_BINS, len(taps))
    return abs(np.fft.fftshift(np.fft.fft(taps * window, bins, axis=0), axes=0)) ** 2


def _decibels(power: NDArray[np.floating[Any]]) -> NDArray[np.floating[Any]]:
    return 10 * np.log10(np.maximum(power, 1e-20))


class Picture:
    """Keeps the latest bursts."""

    def __init__(self, numerology: dict[str, Any]) -> None:
        self._chip_rate = numerology["samp_rate"] / numerology["samples_per_chip"]
        self._bursts: deque[Burst] = deque(maxlen=_BURSTS_KEPT)

    def add(self, burst: Burst) -> None:
        self._bursts.append(burst)

    def save(self, meter: SampleMeter, title: str, path: Path) -> None:
        figure = plotting.new_figure(13, 4.2)
        figure.suptitle(title, fontsize=11, parse_math=False)
        spectrum, constellation, spread = figure.subplots(1, 3, width_ratios=[1.2, 1, 1.2])
        self._draw_spectrum(spectrum, meter)
        if self._bursts:
            self._draw_constellation(constellation)
            self._draw_map(spread)
        else:
            for axes, missing in ((constellation, "constellation"), (spread, "delay-Doppler map")):
                axes.set_axis_off()
                axes.text(0.5, 0.5, f"No good header,\nso no {missing}", ha="center", va="center")
        plotting.save(figure, path)

    def _draw_spectrum(self, axes: Any, meter: SampleMeter) -> None:
        megahertz = np.fft.fftshift(np.fft.fftfreq(_SPECTRUM_BINS, 1e6 / meter.samp_rate))
        density = meter.spectrum(_SPECTRUM_BINS) * _SPECTRUM_BINS / meter.samp_rate
        axes.plot(megahertz, _decibels(density), color=plotting.COLOURS[1], linewidth=1)
        axes.margins(x=0)
        title = f"Spectrum of the loudest {1e3 * len(meter.loudest) / meter.samp_rate:.2g} ms"
        plotting.finish_axes(axes, "Frequency from the centre (MHz)", "dBFS / Hz", title)

    def _draw_constellation(self, axes: Any) -> None:
        modulation = self._bursts[-1].mode.modulation
        bursts = [burst for burst in self._bursts if burst.mode.modulation == modulation]
        points = np.concatenate([burst.symbols for burst in bursts])
        points = points[:: -(-len(points) // _MOST_POINTS)]
        style = {"markersize": 2, "markeredgewidth": 0, "alpha": 0.4, "rasterized": True}
        axes.plot(points.real, points.imag, "o", color=plotting.COLOURS[0], **style)
        axes.set(xlim=(-1.8, 1.8), ylim=(-1.8, 1.8), aspect="equal")
        plotting.finish_axes(axes, "I", "Q", f"Equalised {modulation}, last {len(bursts)} bursts")

    def _draw_map(self, axes: Any) -> None:
        burst = max(reversed(self._bursts), key=lambda each: each.crc_ok)
        symbol_rate = self._chip_rate / np.diff(burst.frame.symbol_starts).mean()
        power = _decibels(delay_doppler(burst.taps))
        kilohertz = np.fft.fftshift(np.fft.fftfreq(len(power), 1e3 / symbol_rate))
        microseconds = np.arange(power.shape[1]) * 1e6 / self._chip_rate
        mesh = axes.pcolormesh(
            microseconds, kilohertz, power - power.max(), vmin=-_MAP_DEPTH_DB, rasterized=True
        )
        axes.figure.colorbar(mesh, label="dB below the strongest path")
        axes.set_ylim(np.array([-0.3, 0.3]) * symbol_rate / 1e3)
        labels = "Delay in the receiver's window (µs)", "Doppler, after the correction (kHz)"
        plotting.finish_axes(axes, *labels, f"Channel of burst {burst.sequence}")
        axes.grid(False, which="both")
