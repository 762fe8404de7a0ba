# SPDX-License-Identifier: GPL-3.0-or-later
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import dense
import numpy as np
import pytest
from gnuradio.chirpdft import KINDS, Constellation, Detector, Waveform, WaveformWarning
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

SHAPES = [
    (256, 64, 3), (256, 64, 1), (256, 64, 2), (256, 64, 4), (128, 64, 16), (256, 64, 64),
    (64, 64, 5), (8, 2, 3), (8, 2, 20), (16, 1, 3), (1, 1, 1), (45, 15, 4),
    (144, 36, 7), (21, 7, 4), (24, 12, 5), (32, 16, 3),
]  # fmt: skip


def quiet_waveform(*args, **kwargs):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WaveformWarning)
        return Waveform(*args, **kwargs)


def received(rng, wf, num_taps, noise_var, symbols):
    taps = np.array([dense.moving_taps(rng, num_taps, wf.fft_len) for _ in range(symbols)])
    r = np.array([dense.link(wf, each) @ dense.gaussian(rng, wf.dft_len) for each in taps])
    return r + np.sqrt(noise_var) * dense.gaussian(rng, *r.shape), taps


def assert_matches_dense(rng, wf, num_taps, noise_var, unbiased=True, symbols=2):
    r, taps = received(rng, wf, num_taps, noise_var, symbols)
    x, var = wf.lmmse(r, taps, noise_var, unbiased=unbiased)
    for i in range(symbols):
        wanted_x, wanted_var = dense.lmmse(wf, r[i], taps[i], noise_var, unbiased)
        assert dense.relative_error(x[i], wanted_x) < 1e-3
        assert dense.relative_error(var[i], wanted_var) < 1e-3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "m", "num_taps"), SHAPES)
def test_estimate_and_variance_match_dense_algebra_at_30_db(simd_target, rng, kind, n, m, num_taps):
    assert_matches_dense(rng, quiet_waveform(kind, n, m, 63), num_taps, 1e-3, symbols=1)


@settings(max_examples=60, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.data())
def test_random_shapes_match_dense_algebra(simd_target, data):
    kind, m, sf = (
        data.draw(s) for s in (st.sampled_from(KINDS), st.integers(1, 40), st.integers(1, 5))
    )
    options = {"comb_offset": data.draw(st.integers(0, sf - 1))}
    if kind != "otfs":
        options["receiver"] = data.draw(st.sampled_from(["own", "all"]))
    for name in {"chirped": ["chirp_rate"], "afdm": ["c1", "c2"]}.get(kind, []):
        options[name] = data.draw(st.floats(-1, 1))
    assert_matches_dense(
        np.random.default_rng(data.draw(st.integers(0, 2**32))),
        quiet_waveform(kind, m * sf, m, 63, **options),
        num_taps=data.draw(st.integers(1, 12)),
        noise_var=10 ** data.draw(st.floats(-3, 1)),
        unbiased=data.draw(st.booleans()),
    )


def test_every_symbol_of_a_ragged_batch_is_its_own(simd_target, rng):
    assert_matches_dense(rng, Waveform(fft_len=48, dft_len=12), 3, 0.1, symbols=37)


@pytest.mark.parametrize("num_taps", [3, 9])
def test_bias_removal_is_accurate_far_below_the_noise(rng, num_taps):
    assert_matches_dense(rng, Waveform(), num_taps, 1e6)


def test_variances_behind_a_precoder_too_large_to_keep(rng):
    assert_matches_dense(rng, Waveform("ofdm", 258, 258), 2, 0.01, symbols=1)


def test_decisions_without_variances_are_those_of_dense_algebra(simd_target, rng):
    wf = Waveform(fft_len=48, dft_len=24)
    r, taps = received(rng, wf, 8, 0.1, 3)
    wanted = [dense.lmmse(wf, *each, 0.1)[0] for each in zip(r, taps, strict=True)]
    np.testing.assert_array_equal(
        Detector(wf).hard_bits(r, taps, 0.1), Constellation("qpsk").hard_bits(wanted)
    )


@pytest.mark.parametrize("kind", KINDS)
def test_estimates_have_unit_gain_and_the_stated_variance(rng, kind):
    wf = Waveform(kind, 32, 16)
    taps, x = dense.moving_taps(rng, 3, 32), dense.gaussian(rng, 40_000, 16)
    r = x @ dense.link(wf, taps).T + dense.gaussian(rng, 40_000, 32) * np.sqrt(0.05)
    estimate, var = wf.lmmse(r, taps, 0.05)
    assert np.all(abs(np.mean((estimate - x) * x.conj(), 0)) < 4 * np.sqrt(var[0] / 40_000))
    np.testing.assert_allclose(np.mean(abs(estimate - x) ** 2, 0), var[0], rtol=0.03)


@pytest.mark.parametrize(("m", "num_taps"), [(4096, 64), (16384, 3), (1, 5)])
def test_largest_symbol_is_recovered(rng, m, num_taps):
    wf = Waveform(fft_len=16384, dft_len=m, cp_len=64)
    taps, x = dense.moving_taps(rng, num_taps, 16384) * 0.2, dense.gaussian(rng, m)
    taps[0] += 1
    s = wf.modulate(x)
    r = sum(tap * s[64 - delay :][:16384] for delay, tap in enumerate(taps))
    assert dense.relative_error(wf.lmmse(r, taps, 0)[0], x) < 1e-3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("noise_var", [0, 0.1])
def test_all_zero_channel_erases(simd_target, rng, kind, noise_var):
    x, var = Waveform(kind).lmmse(dense.gaussian(rng, 256), np.zeros((3, 256)), noise_var)
    assert not x.any()
    assert np.isfinite(var).all()
    assert var.min() > 1e5


@pytest.mark.parametrize("gains", [[1, -1], [1, 0, 0, 0, -1], np.ones(16), np.ones(64), [1, -2, 1]])
def test_singular_channel_without_noise_gives_the_least_norm_solution(simd_target, rng, gains):
    wf = Waveform("dft-s-ofdm", cp_len=63)
    taps = np.outer(gains, np.ones(256))
    matrix = dense.link(wf, taps)
    assert np.linalg.matrix_rank(matrix, 1e-9) < 64
    sent = dense.gaussian(rng, 64)
    x, var = wf.lmmse(matrix @ sent, taps, 0, unbiased=False)
    assert dense.relative_error(matrix @ x, matrix @ sent) < 1e-2
    assert np.linalg.norm(x) < 1.1 * np.linalg.norm(sent)
    assert np.all((var >= 0) & (var <= 1))
    assert all(np.isfinite(each).all() for each in wf.lmmse(matrix @ sent, taps, 0))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("poison", [np.nan, np.inf])
@pytest.mark.parametrize(("m", "num_taps"), [(10, 3), (16, 3), (12, 5)])
def test_a_bad_value_erases_its_own_symbol_and_no_other(
    simd_target, rng, kind, poison, m, num_taps
):
    wf = Waveform(kind, 4 * m, m)
    r, taps = received(rng, wf, num_taps, 0.1, 20)
    clean_x, clean_var = wf.lmmse(r, taps, 0.1)
    r[3, 0] = taps[17, 0, 4] = poison
    x, var = wf.lmmse(r, taps, 0.1)
    others = ~np.isin(range(20), [3, 17])
    np.testing.assert_array_equal(x[others], clean_x[others])
    np.testing.assert_array_equal(var[others], clean_var[others])
    assert not x[~others].any()
    assert np.all(var[~others] == np.float32(1e20))
    np.testing.assert_array_equal(wf.lmmse(r[0], taps[0], 0.1)[0], clean_x[0])


@pytest.mark.parametrize("level", [1e-8, 1e8])
def test_signal_level_does_not_matter(rng, level):
    wf = Waveform()
    r, taps = received(rng, wf, 3, 0.01, 1)
    scaled = wf.lmmse(r * level, taps * level, 0.01 * level**2)
    for got, wanted in zip(scaled, wf.lmmse(r, taps, 0.01), strict=True):
        assert dense.relative_error(got, wanted) < 1e-5


def test_batch_axes_broadcast_and_views_are_read_in_place(rng):
    wf = Waveform(fft_len=16, dft_len=4)
    r = dense.gaussian(rng, 2, 3, 40).astype(np.complex64)[::-1, :, 4:36:2]
    taps, noise = dense.gaussian(rng, 3, 2, 20).astype(np.complex64)[..., 4:], [[0.1], [0.5]]
    x, var = wf.lmmse(r, taps, noise)
    assert (x.shape, x.dtype, var.dtype) == ((2, 3, 4), np.complex64, np.float32)
    for i, k in np.ndindex(2, 3):
        assert (
            dense.relative_error(x[i, k], dense.lmmse(wf, r[i, k], taps[k], noise[i][0])[0]) < 1e-4
        )
    assert wf.lmmse(r[:0], taps, 0.1)[0].shape == (0, 3, 4)


def test_a_call_does_not_depend_on_the_one_before(rng):
    """After a first call, arguments that need no conversion take a shorter way to the kernel."""
    wf = Waveform(fft_len=16, dft_len=4)
    r = dense.gaussian(rng, 6, 40).astype(np.complex64)
    taps = dense.gaussian(rng, 6, 6, 20).astype(np.complex64)[..., 4:]
    for arguments in [
        (r[0, :16], taps[0, :3], 0.1),
        (r[0, :16], taps[0, ::2], np.float64(0.2)),
        (r[::2, 3:19], taps[3:, 1:4], 0.1),
        (r[:3, :16], taps[0, :3], 0.1),
        (r[0, :16], taps[:3, :3], 0.1),
        (r[:1, :16], taps[:, :3], 0.1),
        (r[:0, :16], taps[:0, :3], 0.1),
        (r[::-1, :16], taps[:, 2::-1], 0.1),
        (r[0, :32:2], taps[0, :3], 0.1),
        (r[0, :16].astype(">c8"), taps[0, :3], 0.1),
        (r[0, :16], taps[0, :2], 0.1),
        (r[0, :16], taps[0, :3], 0.1, False),
    ]:
        wf.lmmse(r[1, :16], taps[1, :3], 1.0)
        first = Waveform(fft_len=16, dft_len=4).lmmse(*arguments)
        for got, wanted in zip(wf.lmmse(*arguments), first, strict=True):
            np.testing.assert_array_equal(got, wanted, strict=True)


@pytest.mark.parametrize("noise_var", [-0.1, np.nan, np.inf, 1e39])
def test_a_bad_noise_variance_is_refused_after_a_good_one(noise_var):
    wf, ones = Waveform(), np.ones((3, 256), np.complex64)
    wf.lmmse(ones[0], ones, 0.1)
    with pytest.raises(ValueError, match="noise_var must be finite"):
        wf.lmmse(ones[0], ones, noise_var)


def test_threads_and_pickles_share_a_waveform_safely(rng):
    wf = Waveform("afdm")
    r, taps = dense.gaussian(rng, 8, 200, 256), dense.gaussian(rng, 3, 256)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda each: wf.lmmse(each, taps, 0.1)[0], r))
    np.testing.assert_array_equal(together, pickle.loads(pickle.dumps(wf)).lmmse(r, taps, 0.1)[0])


def test_a_prefix_shorter_than_the_channel_warns():
    wf, ones = Waveform(cp_len=1), np.ones((3, 256), np.complex64)
    for _ in range(2):
        with pytest.warns(WaveformWarning, match="prefix is shorter than the channel"):
            wf.lmmse(ones[0], ones, 0.1)
    Waveform(cp_len=2).lmmse(np.ones(256), np.ones((3, 256)), 0.1)
