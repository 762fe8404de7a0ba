# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's equations as dense float64 matrices. Nothing here calls the module."""

import numpy as np
from scipy import linalg


def gaussian(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def relative_error(got, wanted):
    return np.linalg.norm(got - wanted) / np.linalg.norm(wanted)


def unitary_dft(size):
    return linalg.dft(size, scale="sqrtn")


def sweep(rate, indices):
    return np.exp(1j * np.pi * rate * np.asarray(indices, float) ** 2)


def comb(wf):
    matrix = np.zeros((wf.fft_len, wf.dft_len))
    matrix[np.arange(wf.comb_offset, wf.fft_len, wf.sf), np.arange(wf.dft_len)] = 1
    return matrix


def time_chirp(wf):
    given = wf.parameters
    rate = 2 * given["c1"] if wf.kind == "afdm" else given["chirp_rate"] or 0
    return sweep(rate, range(wf.fft_len))


def body(wf):
    """Data symbols to the N samples after the prefix."""
    n, given = wf.fft_len, wf.parameters
    if wf.kind == "otfs":
        bins = given["doppler_bins"]
        return np.kron(unitary_dft(bins).conj(), np.eye(n // bins)) @ comb(wf)
    subcarriers = comb(wf).astype(complex)
    if wf.kind in ("chirped", "dft-s-ofdm"):
        subcarriers = subcarriers @ unitary_dft(wf.dft_len)
    if wf.kind == "afdm":
        subcarriers *= sweep(2 * given["c2"], range(n))[:, None]
    return time_chirp(wf)[:, None] * (unitary_dft(n).conj() @ subcarriers)


def with_prefix(wf, length):
    """Data symbols to samples -length .. N - 1."""
    times = np.arange(-length, wf.fft_len)
    rows = body(wf)[times % wf.fft_len]
    if wf.kind == "afdm":
        rate = 2 * wf.parameters["c1"]
        rows = rows * (sweep(rate, times) / sweep(rate, times % wf.fft_len))[:, None]
    return rows


def link(wf, taps):
    """Data symbols to the N received samples."""
    lead = len(taps) - 1
    sent = with_prefix(wf, lead)
    return sum(tap[:, None] * sent[lead - delay :][: wf.fft_len] for delay, tap in enumerate(taps))


def front_end(wf):
    """Received samples to the subcarriers that the receiver uses."""
    matrix = unitary_dft(wf.fft_len) * time_chirp(wf).conj()
    return comb(wf).T @ matrix if wf.parameters["receiver"] == "own" else matrix


def equalizer(wf, taps, noise_var):
    """The paper's G and H_eff."""
    h = front_end(wf) @ link(wf, taps)
    return linalg.solve(h @ h.conj().T + noise_var * np.eye(len(h)), h).conj().T, h


def lmmse(wf, r, taps, noise_var, unbiased=True):
    g, h = equalizer(wf, taps, noise_var)
    gain = np.einsum("ij,ji->i", g, h).real
    estimate = g @ front_end(wf) @ r
    return (estimate / gain, 1 / gain - 1) if unbiased else (estimate, 1 - gain)


def moving_taps(rng, count, length, doppler=2 / 15):
    """Rayleigh paths at delays 0 .. count - 1; Doppler is in subcarrier spacings."""
    shifts = rng.uniform(-doppler, doppler, (count, 1))
    ramps = np.exp(2j * np.pi * shifts * np.arange(length) / length)
    return gaussian(rng, count, 1) * ramps / np.sqrt(count)
