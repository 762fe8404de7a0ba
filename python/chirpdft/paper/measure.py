# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements: each takes a `Case`, which is one link, and returns rows for a table."""

from __future__ import annotations

import dataclasses
import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .. import analysis
from .._kernels import WaveformWarning
from ..channel import Channel
from ..simulation import Stopping, Sweep, Workers
from ..simulation.link import SUBCARRIER_SPACING
from ..units import noise_var
from .settings import HIGHEST_EBN0_DB, MAX_DOPPLER, PAPR_SHARE, PULSES, SHOWN_EBN0_DB, Case, Effort
from .table import Row

_Z95 = 1.96
#: The least ratio of interference to noise that `output_power` can resolve.
_LEAST_INTERFERENCE = 1e-3
_PAPR_LEVELS_DB = np.arange(1, 181) / 10


def _db(power: ArrayLike) -> NDArray[np.float64]:
    return 10 * np.log10(np.maximum(power, 1e-30))


def _with_interval(name: str, value: float, low: float, high: float) -> Row:
    return {name: float(value), f"{name}_low": float(low), f"{name}_high": float(high)}


def ber(case: Case, effort: Effort, seed: int, workers: Workers) -> list[Row]:
    """A BER curve, from 0 dB up to the first point that falls below `effort.lowest_ber`."""
    link, budget = case.link(), effort.budget(case)
    most_bits = budget.max_draws * link.bits_per_user * link.users
    stopping = Stopping(budget.min_errors, most_bits, budget.min_draws)
    rows: list[Row] = []
    for level in [*np.arange(0, HIGHEST_EBN0_DB, budget.step_db), HIGHEST_EBN0_DB]:
        (point,) = Sweep(link, [level], stopping, seed).run(workers)
        names = "ebn0_db", "ber", "ci_low", "ci_high", "bit_errors", "bits", "draws"
        rows.append(case.columns() | {name: getattr(point, name) for name in names})
        if point.ber < effort.lowest_ber:
            break
    return rows


def random_dopplers(paths: int, effort: Effort, seed: int) -> NDArray[np.float64]:
    shape = effort.doppler_draws, paths
    return np.random.default_rng(seed).uniform(-MAX_DOPPLER, MAX_DOPPLER, shape)


def union_bound(case: Case, levels: ArrayLike, effort: Effort, seed: int) -> list[float]:
    dopplers = random_dopplers(case.paths, effort, seed)
    return list(
        map(float, analysis.union_bound(case.waveform(), levels, dopplers, case.modulation))
    )


def diversity(case: Case, dopplers: ArrayLike, chirp_rate: float | None = None) -> float:
    """The diversity order, averaged over the rows of `dopplers`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WaveformWarning)  # a poor rate is tried on purpose
        waveform = case.waveform(chirp_rate)
    return float(analysis.diversity_order(waveform, dopplers, case.modulation).mean())


def occupancy(case: Case) -> list[Row]:
    """Which data symbol each sample carries, and on which subcarriers."""
    waveform, length = case.waveform(), case.fft_len
    alone = np.eye(waveform.dft_len)
    symbols = abs(waveform.modulate(alone)[:, -length:]).argmax(0)
    tones = waveform.modulate(np.fft.ifft(alone))[:, -length:]
    turns = np.angle(np.roll(tones, -1, 1) * tones.conj()) / (2 * np.pi)
    # Between two samples a chirp is half a subcarrier ahead of where it was at the first.
    subcarriers = np.floor(turns * length + 0.25).astype(int) % length
    return [
        case.columns() | {"time": n, "subcarrier": int(k), "symbol": int(symbols[n])}
        for (_, n), k in np.ndenumerate(subcarriers)
    ]


def prefix_error(case: Case, first_delay: int, seed: int) -> Row:
    """The equaliser's mean square error with no noise, L paths and a prefix of L - 1 samples.

    The delays start at `first_delay`. Any error above rounding shows that the prefix is too short.
    """
    waveform = dataclasses.replace(case.waveform(), cp_len=case.paths - 1)
    x = np.exp(2j * np.pi * np.random.default_rng(seed).random((100, waveform.dft_len)))
    channel = Channel(gains=[0] * first_delay + [case.paths**-0.5] * case.paths)
    r, taps = (each[..., -case.fft_len :] for each in channel.apply_with_taps(waveform.modulate(x)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WaveformWarning)  # the prefix may be short on purpose
        error = waveform.lmmse(r, taps, 0)[0] - x
    error_db = float(_db(np.mean(abs(error) ** 2)))
    return case.columns() | {"first_delay": first_delay, "error_db": error_db}


def _output_power(case: Case, ebn0_db: float, effort: Effort, seed: int) -> analysis.OutputPower:
    rate, length = SUBCARRIER_SPACING * case.fft_len, case.fft_len
    channel = Channel(**case.link().channel, samp_rate=rate, redraw_len=length, seed=seed)
    _, taps = channel.apply_with_taps(np.zeros((effort.power_draws, length), np.complex64))
    return analysis.output_power(case.waveform(), taps, noise_var(ebn0_db, case.modulation))


def power_by_symbol(case: Case, effort: Effort, seed: int) -> list[Row]:
    """Each data symbol's output powers: in the first channel draw, and averaged over all draws."""
    power = _output_power(case, SHOWN_EBN0_DB, effort, seed)
    return [
        case.columns()
        | {"ebn0_db": SHOWN_EBN0_DB, "draws": draws, "symbol": m}
        | {"signal": float(signal), "noise": float(noise), "snr_db": float(_db(signal / noise))}
        for draws in (1, effort.power_draws)
        for m, (signal, noise) in enumerate(
            zip(power.signal[:draws].mean(0), power.noise[:draws].mean(0), strict=True)
        )
    ]


def power_summary(case: Case, ebn0_db: float, effort: Effort, seed: int) -> list[Row]:
    """Output SNR, noise and interference, averaged over data symbols and channel draws.

    The 95% intervals come from the scatter between draws, by the delta method.
    """
    power = _output_power(case, ebn0_db, effort, seed)
    signal, noise = power.signal.mean(1), power.noise.mean(1)
    # With W = G H, signal + noise is W[m, m], the gain of data symbol m. `signal` is that gain
    # squared plus the interference from the other data symbols.
    interference = (power.signal - (power.signal + power.noise) ** 2).mean(1)
    interference = np.maximum(interference, _LEAST_INTERFERENCE * noise)

    def ratio_db(name: str, top: NDArray[np.float64], bottom: NDArray[np.float64]) -> Row:
        relative = np.std(top / top.mean() - bottom / bottom.mean()) / np.sqrt(len(top))
        value, half = _db(top.mean() / bottom.mean()), _db(np.exp(_Z95 * relative))
        return _with_interval(name, float(value), float(value - half), float(value + half))

    ranges = np.ptp(_db(power.signal) - _db(power.noise), axis=1)
    return [
        case.columns()
        | {"ebn0_db": ebn0_db, "draws": effort.power_draws}
        | ratio_db("snr_db", signal, noise)
        | ratio_db("noise_db", noise, np.ones_like(noise))
        | ratio_db("interference_to_noise_db", interference, noise)
        | _quantile("range_in_a_draw_db", ranges, 0.5)
        | {"range_of_means_db": float(np.ptp(_db(power.snr_by_symbol)))}
    ]


def _quantile(name: str, values: ArrayLike, share: float) -> Row:
    """The value that a `share` of `values` exceed, with a 95% interval from order statistics."""
    falling = np.sort(values)[::-1]
    count = len(falling)
    most, least = np.searchsorted(special.bdtr(np.arange(count), count, share), [0.975, 0.025])
    high = falling[least - 1] if least else np.inf
    return _with_interval(name, falling[int(share * count)], falling[most], high)


def papr(case: Case, pulse: str, symbols: int, seed: int) -> list[Row]:
    """The CCDF of the PAPR, a row for each level. All rows also hold the PAPR at `PAPR_SHARE`."""
    values = analysis.papr_db(
        case.waveform(), symbols, case.modulation, **PULSES[pulse], users=case.users, seed=seed
    )
    fixed = case.columns() | {"pulse": pulse, **PULSES[pulse], "symbols": symbols}
    fixed |= _quantile("papr_db", values, PAPR_SHARE)
    return [
        fixed | {"level_db": level, "share_above": float(np.mean(values > level))}
        for level in map(
            float, _PAPR_LEVELS_DB[: np.searchsorted(_PAPR_LEVELS_DB, values.max()) + 1]
        )
    ]
