# SPDX-License-Identifier: GPL-3.0-or-later
"""Detectors that are told something of the data beforehand."""

import itertools

import dense
import numpy as np
import pytest
from gnuradio.chirpdft import DETECTORS, KINDS, Constellation, Detector, Waveform

QPSK = Constellation("qpsk").points
SMALL = Waveform(fft_len=12, dft_len=6, cp_len=3)


def extrinsic(link, r, noise_var, mean, variance):
    """For each data symbol, the best unbiased look at it with the others' priors taken out."""
    looks = []
    for m, column in enumerate(link.T):
        others = np.arange(len(mean)) != m
        rest = link[:, others]
        covariance = (rest * variance[others]) @ rest.conj().T + noise_var * np.eye(len(r))
        weights = np.linalg.solve(covariance, column).conj()
        gain = (weights @ column).real
        looks.append((weights @ (r - rest @ mean[others]) / gain, 1 / gain))
    return map(np.array, zip(*looks, strict=True))


def heard(rng, wf, x, noise_var):
    taps = np.array([dense.moving_taps(rng, 4, wf.fft_len) for _ in x])
    links = np.array([dense.link(wf, each) for each in taps])
    r = np.einsum("snm,sm->sn", links, x) + noise_var**0.5 * dense.gaussian(rng, len(x), wf.fft_len)
    return r, taps, links


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dft_len", [8, 32])
def test_lmmse_matches_dense_algebra(simd_target, rng, kind, dft_len):
    wf = Waveform(kind, 32, dft_len, 4)
    x = dense.gaussian(rng, 19, dft_len)
    variance = rng.uniform(0, 1, x.shape) * (rng.random(x.shape) < 0.8)
    mean = x + np.sqrt(variance) * dense.gaussian(rng, *x.shape)
    r, taps, links = heard(rng, wf, x, 0.03)
    got, got_variance = Detector(wf).estimate(r, taps, 0.03, prior=(mean, variance))
    if kind not in ("chirped", "dft-s-ofdm"):  # behind a precoder, variances are averaged
        variance = np.broadcast_to(variance.mean(1, keepdims=True), x.shape)
    front = dense.front_end(wf)
    for i in range(len(x)):
        wanted, error = extrinsic(front @ links[i], front @ r[i], 0.03, mean[i], variance[i])
        assert dense.relative_error(got[i], wanted) < 1e-3
        assert dense.relative_error(got_variance[i], error) < 1e-3


@pytest.mark.parametrize("num_taps", [3, 5, 8, 16])
def test_priors_with_two_antennas_and_any_length_of_channel(simd_target, rng, num_taps):
    wf = Waveform(fft_len=96, dft_len=48)
    taps, r = dense.gaussian(rng, 2, num_taps, 96), dense.gaussian(rng, 2, 96)
    mean, variance = dense.gaussian(rng, 48), rng.uniform(0, 1, 48) * (rng.random(48) < 0.8)
    got = Detector(wf, antennas=2).estimate(r, taps, 0.1, (mean, variance))
    link = np.vstack([dense.link(wf, each) for each in taps])
    for ours, theirs in zip(got, extrinsic(link, r.ravel(), 0.1, mean, variance), strict=True):
        assert dense.relative_error(ours, theirs) < 1e-3


def test_each_user_has_its_own_prior(rng):
    wf = Waveform(fft_len=16, dft_len=4, cp_len=3)
    taps, r = dense.gaussian(rng, 2, 2, 3, 16), dense.gaussian(rng, 2, 16)
    mean, variance = dense.gaussian(rng, 2, 4), rng.uniform(0.1, 1, (2, 4))
    got = Detector(wf, users=2, antennas=2).estimate(r, taps, 0.1, (mean, variance))
    link = np.block([[dense.link(wf.for_user(k, 2), at[k]) for k in (0, 1)] for at in taps])
    wanted = extrinsic(link, r.ravel(), 0.1, mean.ravel(), variance.ravel())
    for ours, theirs in zip(got, wanted, strict=True):
        assert dense.relative_error(ours.ravel(), theirs) < 1e-3


@pytest.mark.parametrize("name", DETECTORS)
def test_known_values_off_the_constellation_are_cancelled(simd_target, rng, name):
    x = 2 * dense.gaussian(rng, 12, 6)
    unknown = np.arange(12)[:, None] % 6 == np.arange(6)
    x[unknown] = rng.choice(QPSK, 12)
    r, taps, links = heard(rng, SMALL, x, 0.1)
    mean, variance = x * ~unknown, 1.0 * unknown
    got, got_variance = Detector(SMALL, name).estimate(r, taps, 0.1, (mean, variance))
    for i in range(12):
        wanted, error = extrinsic(links[i], r[i], 0.1, mean[i], variance[i])
        np.testing.assert_allclose(got[i, i % 6], wanted[i % 6], atol=2e-3)
        np.testing.assert_allclose(got_variance[i, i % 6], error[i % 6], rtol=2e-3)


@pytest.mark.parametrize("name", ["ep", "psp", "ml"])
def test_an_estimate_does_not_echo_its_own_prior(rng, name):
    """In deep noise, with the others known, a confident wrong prior must not pull its estimate."""
    x = rng.choice(QPSK, (20, 6))
    r, taps, _ = heard(rng, SMALL, x, 2)
    variance = np.array([0.01, 0, 0, 0, 0, 0])
    right, wrong = (
        Detector(SMALL, name).estimate(r, taps, 2, (x * [sign, 1, 1, 1, 1, 1], variance))[0][:, 0]
        for sign in (1, -1)
    )
    np.testing.assert_allclose(wrong, right, atol=1e-2)


@pytest.mark.parametrize("name", ["ep", "psp", "ml"])
def test_output_is_soft_and_nearly_as_good_as_a_sum_over_all_candidates(rng, name):
    x = rng.choice(QPSK, (300, 6))
    r, taps, links = heard(rng, SMALL, x, 0.15)
    got, variance = Detector(SMALL, name).estimate(r, taps, 0.15, (np.zeros(6), 1))
    assert np.median(abs(got[..., None] - QPSK).min(-1)) > 0.1
    assert np.mean(abs(got - x) ** 2 / variance) == pytest.approx(1, abs=0.25)
    candidates = np.array(list(itertools.product(QPSK, repeat=6)))
    best = [
        np.exp(-(abs(each - candidates @ link.T) ** 2).sum(1) / 0.15) @ candidates
        for each, link in zip(r, links, strict=True)
    ]

    decide = Constellation("qpsk").hard_bits

    def errors(estimate):
        return np.sum(decide(estimate) != decide(x))

    assert 0 < errors(got) < 1.3 * errors(best)


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        (np.zeros(6), "must be a pair"),
        ((np.zeros(5), 1), r"prior: mean has shape \(5,\)"),
        ((np.full(6, np.nan), 1), "prior: mean holds NaN"),
        ((np.zeros(6), -1), "prior: variance must be finite"),
        ((np.zeros(6), np.ones(5)), "prior: variance has shape"),
        ((np.zeros((3, 6)), 1), "do not broadcast"),
    ],
)
def test_a_wrong_prior_is_named(prior, words):
    with pytest.raises((TypeError, ValueError), match=words):
        Detector(SMALL).estimate(np.ones((2, 12)), np.ones((1, 12)), 0.1, prior)
