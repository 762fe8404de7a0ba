# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
from fractions import Fraction

import dense
import numpy as np
import pytest
from gnuradio.chirpdft import Channel
from scipy import stats

RATE = 3.84e6


def tone(frequency, times):
    return np.exp(2j * np.pi * frequency * np.asarray(times))


def test_explicit_paths_are_a_linear_convolution(simd_target, rng):
    gains, delays, dopplers = [1, 0.5j, -0.3, 0.2], [0, 2, 2, 70], [2000, -1500, 300, 1e6]
    x, n = dense.gaussian(rng, 5000), np.arange(5000)
    channel = Channel(gains=gains, delays=np.divide(delays, RATE), dopplers=dopplers)
    wanted = sum(
        gain * tone(doppler / RATE, n) * np.pad(x, (delay, 0))[:5000]
        for gain, delay, doppler in zip(gains, delays, dopplers, strict=True)
    )
    assert (channel.num_taps, channel.latency) == (71, 0)
    assert dense.relative_error(channel.apply(x), wanted) < 2e-5


@pytest.mark.parametrize("delay", [0.5, 0.01, 3.25, 6.9, 7.5, 20.5])
@pytest.mark.parametrize("frequency", [0, 0.1, -0.35])
def test_a_fractional_delay_delays_a_tone(delay, frequency):
    channel, n = Channel(gains=[1, 0.5], delays=[delay, 0], samp_rate=1), np.arange(200)
    late = n - channel.latency
    wanted = tone(frequency, late - delay) + 0.5 * tone(frequency, late)
    np.testing.assert_allclose(channel.apply(tone(frequency, n))[50:], wanted[50:], atol=1e-3)


@pytest.mark.parametrize("model", ["paper", "tdl-d"])
def test_output_is_identical_however_the_stream_is_cut(simd_target, rng, model):
    x = dense.gaussian(rng, 6000)
    whole, cut = (Channel(model, noise_var=0.1, redraw_len=700, seed=5) for _ in range(2))
    edges = [0, 0, 1, 2, *sorted(rng.integers(2, 6000, 60)), 6000]
    pieces = [cut.apply(x[start:stop]) for start, stop in itertools.pairwise(edges)]
    np.testing.assert_array_equal(np.concatenate(pieces), whole.apply(x))


@pytest.mark.parametrize("model", ["paper", "tdl-c", "highway-los"])
def test_taps_are_the_ones_that_made_the_output(simd_target, rng, model):
    x = dense.gaussian(rng, 1500)
    y, taps = Channel(model, redraw_len=100, num_taps=30).apply_with_taps(x)
    wanted = sum(tap * np.pad(x, (delay, 0))[:1500] for delay, tap in enumerate(taps))
    assert dense.relative_error(y, wanted) < 1e-6


def test_phase_is_accurate_after_1e10_samples():
    channel, start = Channel(gains=[1], dopplers=[1853.7]), 10**10 + 123
    channel.seek(start)
    cycles = [float(Fraction(1853.7) * n / Fraction(RATE) % 1) for n in range(start, start + 999)]
    np.testing.assert_allclose(channel.apply(np.ones(999)), tone(1, cycles), atol=2e-5)


def test_the_papers_model_is_rayleigh_with_uniform_doppler():
    _, taps = Channel(redraw_len=50, seed=1).apply_with_taps(np.zeros((20_000, 50)))
    gains = taps[..., 0]
    np.testing.assert_allclose(abs(taps), abs(gains)[..., None] * np.ones(50), rtol=1e-4)
    dopplers = np.angle(taps[..., 49] / gains) / 49 / (2 * np.pi) * RATE
    assert stats.kstest(3 * abs(gains.ravel()) ** 2, "expon").pvalue > 1e-3
    assert stats.kstest(np.angle(gains.ravel()), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-3
    assert stats.kstest(dopplers.ravel(), "uniform", (-2000, 4000)).pvalue > 1e-3
    features = np.hstack([gains[1:].real, abs(gains[1:]), dopplers[1:], abs(gains[:-1])])
    assert abs(np.corrcoef(features.T) - np.eye(12)).max() < 0.03


def test_noise_is_white_circular_and_gaussian(simd_target):
    noise = Channel("awgn", noise_var=4, seed=3).apply(np.zeros(10**6)).astype(complex) / 2
    assert stats.kstest(noise.view(float) * np.sqrt(2), "norm").pvalue > 1e-3
    assert abs(np.mean(noise**2)) < 5e-3
    assert abs(np.fft.ifft(abs(np.fft.fft(noise)) ** 2)[1:]).max() < 5e-3 * 10**6
    assert np.sum(abs(noise) ** 2 > 9) == pytest.approx(10**6 * np.exp(-9), abs=45)


def test_noise_comes_from_threefry(simd_target):
    first, second = 0x6B200159, 0x99BA4EFE  # the published answer for key 0, counter 0
    wanted = np.sqrt(-np.log(first / 2**32)) * tone(1, second / 2**32)
    assert Channel("awgn", noise_var=1).apply([0])[0] == pytest.approx(wanted, abs=1e-6)


def test_noise_is_by_position_across_the_32_bit_boundary(simd_target):
    early, late = (Channel("awgn", noise_var=1) for _ in range(2))
    early.seek(2**32 - 3)
    late.seek(2**32)
    np.testing.assert_array_equal(early.apply(np.zeros(9))[3:], late.apply(np.zeros(6)))


def test_a_seed_repeats_a_run_and_another_does_not():
    a, b, c = (
        Channel(noise_var=1, redraw_len=9, seed=s).apply_with_taps(np.zeros(999))
        for s in (1, 1, 2**32 + 1)
    )
    for first, same, other in zip(a, b, c, strict=True):
        np.testing.assert_array_equal(first, same)
        assert dense.relative_error(other, first) > 1


def test_doppler_changes_with_no_jump_in_phase():
    channel = Channel(gains=[1], dopplers=[-1000])
    pieces = [channel.apply(np.ones(777))]
    channel.set_dopplers([-40_000])
    pieces.append(channel.apply(np.ones(100)))
    channel.set_max_doppler(500)
    pieces.append(channel.apply(np.ones(100)))
    steps = np.repeat([-1000, -40_000, -500], [777, 100, 100]) / RATE
    np.testing.assert_allclose(np.concatenate(pieces), tone(1, np.cumsum(steps) - steps), atol=2e-5)


def test_nan_leaves_the_line():
    x = np.ones(2000)
    x[510] = np.nan
    assert list(np.flatnonzero(np.isnan(Channel().apply(x)))) == [510, 511, 512]


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("model", {"model": "rician"}), ("model", {"model": "paper", "gains": [1]}),
        ("delays", {"gains": [1], "delays": [2]}), ("delays", {"gains": [1], "delays": [0, 0]}),
        ("dopplers", {"gains": [1], "dopplers": [np.nan]}), ("gains", {"gains": [np.inf]}),
        ("noise_var", {"noise_var": -1}), ("seed", {"seed": -1}), ("paths", {"paths": 0}),
        ("num_taps", {"num_taps": 2}), ("samp_rate", {"samp_rate": 0}), ("speed", {"speed": 1}),
        ("redraw_len", {"redraw_len": -1}), ("max_doppler", {"max_doppler": np.nan}),
    ],
    ids=str,
)  # fmt: skip
def test_a_wrong_parameter_is_named(name, wrong):
    with pytest.raises((ValueError, TypeError), match=name):
        Channel(**wrong)
