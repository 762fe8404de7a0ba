# SPDX-License-Identifier: GPL-3.0-or-later
"""Several users and antennas, and the non-linear detectors, against dense algebra."""

import dense
import numpy as np
import pytest
from gnuradio.chirpdft import KINDS, MODULATIONS, Constellation, Detector, Waveform
from gnuradio.chirpdft.benchmarks.dense import ep as dense_ep
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.chirpdft.WaveformWarning")
random_cases = settings(
    max_examples=40, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
SPREAD = ["chirped", "dft-s-ofdm"]


def uplink(data, kinds, most_m, modulation, noise_var, symbols=1, most_users=5):
    """A random link: its detector keywords, r, taps, and the first symbol's dense matrix."""
    m, sf = data.draw(st.integers(1, most_m)), data.draw(st.integers(1, 5))
    users, antennas = data.draw(st.integers(1, min(sf, most_users))), data.draw(st.integers(1, 3))
    offset, count = data.draw(st.integers(0, sf - 1)), data.draw(st.integers(1, 6))
    wf = Waveform(data.draw(st.sampled_from(kinds)), m * sf, m, comb_offset=offset, receiver="all")
    rng = np.random.default_rng(data.draw(st.integers(0, 2**32)))
    taps = dense.gaussian(rng, antennas, users, count, wf.fft_len) / np.sqrt(count)
    combs = [(offset + user * sf // users) % sf for user in range(users)]
    senders = [Waveform(**{**wf.parameters, "comb_offset": comb}) for comb in combs]
    a = np.block([[dense.link(*each) for each in zip(senders, row, strict=True)] for row in taps])
    x = rng.choice(Constellation(modulation).points, (symbols, users * m))
    r = x @ a.T + np.sqrt(noise_var) * dense.gaussian(rng, symbols, len(a))
    return (
        {"waveform": wf, "modulation": modulation, "users": users, "antennas": antennas},
        r.reshape(symbols, antennas, -1),
        taps,
        a,
    )


@random_cases
@given(st.data())
def test_joint_lmmse_matches_dense_algebra(simd_target, data):
    noise_var = 10 ** data.draw(st.floats(-3, 0))
    keywords, r, taps, a = uplink(data, KINDS, 20, "qpsk", noise_var)
    x, var = Detector(**keywords).estimate(r, taps, noise_var)
    g = a.conj().T @ np.linalg.inv(a @ a.conj().T + noise_var * np.eye(len(a)))
    gain = np.diag(g @ a).real
    assert x.shape == (1, keywords["users"], keywords["waveform"].dft_len)
    assert dense.relative_error(x.ravel(), g @ r.ravel() / gain) < 1e-3
    assert dense.relative_error(var.ravel(), 1 / gain - 1) < 1e-3


@random_cases
@given(st.data())
def test_ep_matches_its_dense_form(simd_target, data):
    modulation, iterations = data.draw(st.sampled_from(MODULATIONS)), data.draw(st.integers(1, 8))
    keywords, r, taps, a = uplink(data, SPREAD, 16, modulation, 0.05)
    x, var = Detector(detector="ep", iterations=iterations, **keywords).estimate(r, taps, 0.05)
    wanted_x, wanted_var = dense_ep(
        a, r.ravel(), 0.05, Constellation(modulation).points, iterations
    )
    assert dense.relative_error(x.ravel(), wanted_x) < 1e-3
    assert dense.relative_error(var.ravel(), wanted_var) < 1e-3


@random_cases
@given(st.data())
def test_psp_with_enough_states_is_exactly_ml(simd_target, data):
    modulation, most_m, most_users = data.draw(
        st.sampled_from([("bpsk", 6, 2), ("qpsk", 3, 2), ("qpsk", 7, 1), ("16qam", 3, 1)])
    )
    keywords, r, taps, a = uplink(data, SPREAD, most_m, modulation, 0.5, 19, most_users)
    exact, _ = Detector(detector="ml", **keywords).estimate(r, taps, 0.5)
    found, _ = Detector(detector="psp", max_states=4096, **keywords).estimate(r, taps, 0.5)
    np.testing.assert_array_equal(found, exact)
    residual = np.linalg.norm(r.reshape(19, -1) - exact.reshape(19, -1) @ a.T, axis=1)
    rounded = Constellation(modulation).map(Detector(**keywords).hard_bits(r, taps, 0.5))
    assert np.all(
        residual <= np.linalg.norm(r.reshape(19, -1) - rounded.reshape(19, -1) @ a.T, axis=1) + 1e-5
    )


@pytest.mark.parametrize("detector", ["ep", "psp"])
@pytest.mark.parametrize("noise_var", [0, 0.1])
def test_bad_or_empty_symbols_are_erased_alone(simd_target, rng, detector, noise_var):
    wf = Waveform(fft_len=32, dft_len=16)
    taps, x = np.array([dense.moving_taps(rng, 6, 32)] * 5), rng.choice(Constellation().points, 16)
    r = np.array([dense.link(wf, taps[0]) @ x] * 5)
    r[1, 3], taps[2, 1, 1], taps[3] = np.nan, np.inf, 0
    found, var = Detector(wf, detector, max_states=4).estimate(r, taps, noise_var)
    np.testing.assert_allclose(found, np.outer([1, 0, 0, 0, 1], x), atol=0.02)
    np.testing.assert_array_equal(var.min(1) > 1e19, [False, True, True, True, False])


@pytest.mark.parametrize("detector", ["ep", "psp"])
def test_precoded_waveforms_are_refused(detector):
    with pytest.raises(ValueError, match=f"detector is '{detector}'"):
        Detector(Waveform("afdm"), detector)
