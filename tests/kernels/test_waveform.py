# SPDX-License-Identifier: GPL-3.0-or-later
import math
import warnings

import dense
import numpy as np
import pytest
from gnuradio.chirpdft import KINDS, Waveform, WaveformWarning


@pytest.mark.filterwarnings("ignore::gnuradio.chirpdft.WaveformWarning")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("n", "m", "cp_len", "offset"),
    [(256, 64, 16, 0), (45, 15, 4, 2), (8, 2, 16, 3), (12, 1, 0, 5), (24, 24, 3, 0)],
)
def test_modulate_is_the_dense_transmitter(rng, kind, n, m, cp_len, offset):
    wf = Waveform(kind, n, m, cp_len, comb_offset=offset)
    x = dense.gaussian(rng, 2, 3, m)
    samples = wf.modulate(x)
    assert samples.dtype == np.complex64
    np.testing.assert_allclose(samples, x @ dense.with_prefix(wf, cp_len).T, atol=3e-6)


def test_defaults_are_the_papers():
    assert Waveform().parameters["chirp_rate"] == 1 / 256
    assert Waveform().parameters["receiver"] == "all"
    assert Waveform("dft-s-ofdm").parameters["receiver"] == "own"
    assert Waveform("otfs").parameters["doppler_bins"] == 16


def test_chirp_is_accurate_at_the_end_of_the_largest_symbol():
    samples = Waveform(fft_len=16384, dft_len=16384, cp_len=0, chirp_rate=0.3701).modulate(
        np.ones(16384)
    )
    np.testing.assert_allclose(samples, dense.sweep(0.3701, range(16384)), atol=1e-6)


def test_psk_has_a_constant_envelope(rng):
    samples = Waveform().modulate(np.exp(2j * np.pi * rng.random(64)))
    np.testing.assert_allclose(abs(samples), 0.5, rtol=1e-6)


@pytest.mark.parametrize("sf", [2, 4, 6, 9])
@pytest.mark.parametrize("steps", range(-2, 10))
def test_chirp_rate_warns_exactly_when_diversity_is_lost(sf, steps):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wf = Waveform(fft_len=2 * sf, dft_len=2, chirp_rate=steps / (2 * sf))
    errors = dense.body(wf) @ [[1, 1, 1, 1], [1, 0, 1j, -1]]
    copies = np.array([np.roll(errors, delay, 0) for delay in range(sf)]).T
    lost = bool(np.linalg.matrix_rank(copies, 1e-6).min() < sf)
    assert lost == (math.gcd(steps, sf) > 1)
    assert [(w.category, "loses diversity" in str(w.message)) for w in caught] == [
        (WaveformWarning, True)
    ] * lost


@pytest.mark.parametrize(
    "wrong",
    [
        {"kind": "qam"}, {"fft_len": 0}, {"fft_len": 32768}, {"fft_len": 2.5}, {"fft_len": 2**70},
        {"dft_len": 48}, {"cp_len": -1}, {"chirp_rate": math.nan}, {"comb_offset": 4},
        {"receiver": "some"}, {"c1": 0.1}, {"doppler_bins": 4},
    ],
    ids=str,
)  # fmt: skip
def test_a_wrong_parameter_is_named(wrong):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(wrong))} is "):
        Waveform(**wrong)
