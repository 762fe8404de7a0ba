# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmarks' peers do the work that our kernels do, and in the same precision."""

import numpy as np
import pytest
from dense import relative_error
from gnuradio import blocks, gr
from gnuradio.chirpdft import Channel, Constellation, Detector, Waveform, noise_var
from gnuradio.chirpdft.benchmarks import dense, simulator, streams
from gnuradio.chirpdft.simulation import Link

WAVEFORM, POINTS = Waveform(), Constellation().points
NOISE_VAR = np.float64(0.025)  # which NumPy 2 would let widen a float32 array


def received(rng, users, paths):
    """One symbol, its taps (users, paths, N), and the peers' matrix for them."""
    senders = [WAVEFORM.for_user(user, users) for user in range(users)]
    heard = [
        Channel(paths=paths, seed=seed, noise_var=NOISE_VAR / users).apply_with_taps(
            sender.modulate(rng.choice(POINTS, sender.dft_len))
        )
        for seed, sender in enumerate(senders)
    ]
    r, taps = (np.array(each)[..., WAVEFORM.cp_len :] for each in zip(*heard, strict=True))
    matrix = dense.ChannelMatrix(senders, paths)
    matrix.of(np.ones_like(taps))  # must leave nothing behind
    return r.sum(0), taps, matrix.of(taps)


def assert_same(peers, ours):
    for got, wanted in zip(peers, ours, strict=True):
        assert got.dtype == wanted.dtype
        assert got.dtype in (np.complex64, np.float32)
        assert relative_error(got, wanted.ravel()) < 1e-3


@pytest.mark.parametrize("paths", [3, 16])
def test_dense_lmmse_gives_our_results_in_complex64(rng, paths):
    r, taps, a = received(rng, 1, paths)
    assert_same(dense.lmmse(a, r, NOISE_VAR), WAVEFORM.lmmse(r, taps, NOISE_VAR))
    biased, _ = WAVEFORM.lmmse(r, taps, NOISE_VAR, unbiased=False)
    assert_same([dense.biased_lmmse(a, r, NOISE_VAR)], [biased])


def test_dense_ep_gives_our_results_in_complex64(rng):
    r, taps, a = received(rng, 4, 3)
    ours = Detector(WAVEFORM, "ep", users=4).estimate(r, taps, NOISE_VAR)
    assert_same(dense.ep(a, r, NOISE_VAR, POINTS), ours)


def test_the_dense_simulation_gives_our_error_rate_in_complex64(monkeypatch):
    solve, seen, draws = dense.biased_lmmse, set(), 1000

    def watched(a, r, variance):
        seen.add((a.dtype.name, r.dtype.name, variance))
        return solve(a, r, variance)

    monkeypatch.setattr(dense, "biased_lmmse", watched)
    bits, errors = simulator.dense_simulation(draws, 4)
    assert seen == {("complex64", "complex64", noise_var(4))}
    ours = Link().count_errors(4, 10 * draws, 0)
    assert bits == draws * Link().bits_per_user
    assert errors / draws == pytest.approx(ours.mean(), abs=4 * ours.std() / np.sqrt(draws))


def test_the_stock_channel_has_three_taps_and_varies_in_time():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    impulses = blocks.vector_source_c([0, 0, 0, 1, 0, 0, 0, 0] * 1000)
    graph.connect(impulses, streams.stock_channel(), sink)
    graph.run()
    responses = np.reshape(sink.data()[:7200], (-1, 8))
    taps = responses[:, abs(responses).max(0) > 0.05]
    assert taps.shape[1] == 3
    assert taps.std(0).max() > 0.05  # each Doppler shift is random, and one may be near 0
