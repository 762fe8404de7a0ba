# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import math

import dense
import numpy as np
import pytest
from gnuradio import chirpdft
from gnuradio.chirpdft import analysis

F = 2000
DOPPLERS = [-1500, 400, 2000]
RECEIVERS = [
    (kind, receiver)
    for kind in chirpdft.KINDS
    for receiver in ("own", "all")
    if (kind, receiver) != ("otfs", "own")
]


def small(kind="chirped", **more):
    return chirpdft.Waveform(kind, 8, 2, 7, **more)


def dense_paths(wf, dopplers):
    paths = []
    for delay, doppler in enumerate(dopplers):
        taps = np.zeros((len(dopplers), wf.fft_len), complex)
        taps[delay] = np.exp(2j * np.pi * doppler / 15e3 * np.arange(wf.fft_len) / wf.fft_len)
        paths.append(dense.front_end(wf) @ dense.link(wf, taps))
    return np.array(paths)


def dense_probability(paths, difference, snr):
    seen = paths @ difference
    theta = seen.conj() @ seen.T * snr / len(paths)
    first, second = (np.linalg.det(np.eye(len(paths)) + theta / k).real for k in (4, 3))
    return 1 / (12 * first) + 1 / (4 * second)


@pytest.mark.parametrize(("kind", "receiver"), RECEIVERS)
def test_pairwise_probability_is_that_of_the_dense_matrices(rng, kind, receiver):
    more = {"c1": 0.033} if kind == "afdm" else {}  # its prefix is then not a plain copy
    wf = chirpdft.Waveform(kind, 48, 12, 2, receiver=receiver, comb_offset=1, **more)
    difference = dense.gaussian(rng, 12)
    wanted = [dense_probability(dense_paths(wf, DOPPLERS), difference, 4 * x) for x in (1, 100)]
    got = analysis.pairwise_error_probability(wf, difference, [0, 20], DOPPLERS, "16qam")
    np.testing.assert_allclose(got, wanted, 1e-4)


@pytest.mark.parametrize(
    ("kind", "receiver", "modulation"),
    [
        *((*each, "qpsk") for each in RECEIVERS),
        ("chirped", "all", "8psk"),
        ("ofdm", "own", "16qam"),
    ],
)
def test_union_bound_is_the_sum_over_every_pair_of_data(kind, receiver, modulation):
    wf, constellation = small(kind, receiver=receiver), chirpdft.Constellation(modulation)
    count = 2 * constellation.bits_per_symbol
    bits = np.array(list(itertools.product([0, 1], repeat=count)))
    data = constellation.map(bits).astype(complex)
    seen = np.einsum("lnm,abm->abln", dense_paths(wf, DOPPLERS), data[:, None] - data)
    theta = seen.conj() @ seen.swapaxes(2, 3) * 10 * constellation.bits_per_symbol / 3
    first, second = (np.linalg.det(np.eye(3) + theta / k).real for k in (4, 3))
    wrong = (bits[:, None] != bits).sum(-1)
    wanted = np.sum(wrong * (1 / (12 * first) + 1 / (4 * second))) / (len(bits) * count)
    assert analysis.union_bound(wf, 10, DOPPLERS, modulation) == pytest.approx(wanted, 1e-4)


def test_union_bound_has_the_known_values(rng):
    got = analysis.union_bound(small(), [5, 10, 15], rng.uniform(-F, F, (50, 3)), "bpsk")
    np.testing.assert_allclose(got, [3.5e-2, 3.0e-3, 1.5e-4], 0.04)


def test_many_events_on_one_path_sum_to_the_binomial_form():
    """An event with k wrong bits has the one eigenvalue 4 k. The events fill several chunks."""
    wrong = np.arange(1, 11)
    ways = np.array([math.comb(10, k) for k in wrong])
    wanted = np.sum(ways * wrong / 10 * (1 / (12 + 120 * wrong) + 1 / (4 + 160 * wrong / 3)))
    got = analysis.union_bound(chirpdft.Waveform("chirped", 40, 10), 10, [F], "bpsk")
    assert got == pytest.approx(wanted, 1e-5)


def test_leading_axes_of_dopplers_are_averaged():
    wf, rows = small("dft-s-ofdm"), [[0, 0, 0], DOPPLERS]
    for function in (
        lambda dopplers: analysis.union_bound(wf, 20, dopplers),
        lambda dopplers: analysis.pairwise_error_probability(wf, [2, 2], 20, dopplers),
    ):
        assert function(rows) == pytest.approx((function(rows[0]) + function(rows[1])) / 2)


def test_doppler_counts_in_proportion_to_the_sample_rate():
    wf = small("dft-s-ofdm")
    faster = analysis.union_bound(wf, 20, 10 * np.array(DOPPLERS), samp_rate=1.2e6)
    assert faster == pytest.approx(analysis.union_bound(wf, 20, DOPPLERS))


@pytest.mark.parametrize(
    ("wf", "wanted"),
    [
        (small(), [3, 3, 3, 3]),
        (small("dft-s-ofdm"), [1, 2, 2, 2]),
        (small("dft-s-ofdm", receiver="all"), [1, 3, 2, 3]),
    ],
)
def test_diversity_is_that_of_table_one(wf, wanted):
    rows = [[0, 0, 0], [-F, 0, F], [-F, -F, F], DOPPLERS]
    assert analysis.diversity_order(wf, rows, "bpsk").tolist() == wanted


def test_three_valued_doppler_gives_the_last_row_of_table_one():
    rows = np.reshape(list(itertools.product([-F, 0, F], repeat=3)), (3, 9, 3))
    orders = analysis.diversity_order(small("dft-s-ofdm"), rows, "bpsk")
    assert orders.shape == (3, 9)
    assert orders.mean() == pytest.approx(17 / 9)


@pytest.mark.parametrize(("kind", "receiver"), RECEIVERS)
@pytest.mark.parametrize("dopplers", [[0, 0, 0], [F, F, 0, -F]])
def test_diversity_is_the_least_rank_of_the_dense_matrices(kind, receiver, dopplers):
    wf = small(kind, receiver=receiver)
    steps = [a + 1j * b for a in (0, 1, -1) for b in (0, 1, -1)]
    events = np.array(list(itertools.product(steps, repeat=2))[1:])
    ranks = np.linalg.matrix_rank(np.einsum("lnm,em->eln", dense_paths(wf, dopplers), events), 1e-8)
    assert analysis.diversity_order(wf, dopplers) == ranks.min()


def test_an_odd_rate_that_shares_a_factor_with_sf_loses_diversity():
    with pytest.warns(chirpdft.WaveformWarning):
        wf = chirpdft.Waveform("chirped", 12, 2, 2, 3 / 12)
    assert analysis.diversity_order(wf, modulation="bpsk") == 2


def test_diversity_stops_short_of_many_paths():
    orders = [analysis.diversity_order(small(), np.zeros(n), "bpsk") for n in range(1, 9)]
    assert orders == [1, 2, 3, 4, 4, 4, 4, 4]
