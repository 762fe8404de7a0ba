# SPDX-License-Identifier: GPL-3.0-or-later
"""Several senders at once, with nothing given."""

import air
import neighbours as nb
import numpy as np
import pytest
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.modem import pdu


@pytest.mark.parametrize(
    ("users", "rounds", "levels_db", "together", "coding", "most_lost"),
    [
        (2, 20, (0, 15), False, "ldpc-1/2", 0.03),
        (4, 6, (-3, 3), False, "ldpc-1/4", 0.05),
        (4, 10, (0, 0), True, "ldpc-1/2", 0.03),
    ],
    ids=["two", "four", "uplink"],
)
def test_each_packet_comes_once_with_its_own_figures(
    rng, users, rounds, levels_db, together, coding, most_lost
):
    samples, truth = nb.crowd(rng, users, rounds, levels_db, together, coding=coding)
    received = modem.receive(samples, users=users)
    assert len(received.payloads) == len(set(received.payloads)) >= (1 - most_lost) * len(truth)
    for meta, payload in received.packets:
        user, snr_db, hertz = truth[payload]
        assert meta["user"] == user
        assert meta["snr_db"] == pytest.approx(snr_db, abs=2)
        assert meta["freq_offset"] == pytest.approx(hertz, abs=1500)  # the mean Doppler counts
    assert max(meta.get("overlaps", 0) for meta, _ in received.packets) == users - 1


def test_headers_that_share_a_preamble_are_all_found(rng):
    """They rest on their own pilots, which too wide a Doppler band would spoil."""
    samples, truth = nb.crowd(rng, 4, 60, (0, 0), True, coding="ldpc-1/2")
    assert modem.receive(samples, users=4).header_ok == len(truth)


def test_a_long_dense_burst_is_cancelled_from_over_short_ones(rng):
    """Its clock drifts by 5 chips, and the others are 20 dB down. One is of version 1."""
    (long,), (over,) = nb.bursts(rng, 1, 16000, mcs=4, user=1)
    short, under = nb.bursts(rng, 4, 100, coding="ldpc-1/2")
    old, older = nb.bursts(rng, 1, 100)
    samples = 10 * air.shift(air.resample(nb.REFERENCE(rng, np.pad(over, 400)), 0.3, -30), 2e4)
    for index, wave in enumerate(under + older):
        samples[9000 + 55_000 * index :][: len(wave)] += air.shift(air.echoes(rng, wave), -3e4)
    received = modem.receive(samples + nb.noise(rng, len(samples), 10), users=2)
    assert sorted(received.payloads) == sorted([long, *short, *old])


def endless(rng, count):
    """Two senders that never pause, so every burst overlaps two others."""
    streams = [nb.bursts(rng, count, user=user, coding="ldpc-1/2") for user in range(2)]
    waves = [air.cross(rng, each, nb.REFERENCE) for _, each in streams]
    samples = nb.noise(rng, max(map(len, waves)) + 9000, 12)
    samples[: len(waves[0])] += waves[0]
    samples[9000:][: len(waves[1])] += 2 * waves[1]
    return [payloads for payloads, _ in streams], samples.astype(np.complex64)


def test_endless_senders_keep_their_order_however_the_stream_is_cut(rng):
    sent, samples = endless(rng, 6)
    whole = modem.receive(samples, users=2).packets
    for user, payloads in enumerate(sent):
        assert [payload for meta, payload in whole if meta["user"] == user] == payloads
    graph, store = gr.top_block(), blocks.message_debug()
    source, receiver = blocks.vector_source_c(samples), chirpdft.packet_rx(users=2)
    receiver.set_max_noutput_items(333)
    source.set_max_noutput_items(333)
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    graph.run()
    cut = [pdu.unpack(store.get_message(index))[0] for index in range(store.num_messages())]
    assert cut == [meta for meta, _ in whole]


def test_a_burst_alone_is_received_as_by_a_single_user(rng):
    payloads, waves = nb.bursts(rng, 30, coding="ldpc-1/2")
    samples = air.cross(rng, waves, nb.REFERENCE, air.noise_for_snr(waves[0], -3))
    alone, crowded = (modem.receive(samples, users=users).payloads for users in (1, 3))
    assert 10 < len(alone) < len(payloads)
    assert set(alone) <= set(crowded)
    assert len(crowded) == len(set(crowded))


def test_false_headers_fill_no_more_than_the_limit(rng):
    """Each promises 8 ms of payload that never comes."""
    _, waves = nb.bursts(rng, 30, 700, coding="ldpc-1/2", dft_len=64)
    samples = np.concatenate([wave[:3100] for wave in waves[:10]])
    received = modem.receive(samples + nb.noise(rng, len(samples), 20), users=2)
    assert (received.header_ok, received.shed, received.packets) == (10, 6, [])


def test_a_burst_that_is_cut_off_holds_up_none_that_follow(rng):
    _, (long,) = nb.bursts(rng, 1, 16000, mcs=2)
    payloads, waves = nb.bursts(rng, 80, 20, mcs=4, user=1)
    samples = np.concatenate([long[:20_000], *waves])
    received = modem.receive(samples + nb.noise(rng, len(samples), 20), users=2)
    assert (received.payloads, received.shed) == (payloads, 0)
