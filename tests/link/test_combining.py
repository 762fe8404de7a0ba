# SPDX-License-Identifier: GPL-3.0-or-later
"""Repeats through the real modem, and the block between two of them."""

import time

import air
import neighbours as nb
import numpy as np
import pmt
import pytest
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.link import link_layer
from gnuradio.chirpdft.modem import pdu


def as_pdu(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def bursts_of(*pdus):
    graph, sender, sink = gr.top_block(), chirpdft.packet_tx(mcs=4), blocks.vector_sink_c()
    for each in pdus:
        sender.to_basic_block()._post(pmt.intern("pdus"), each)
    pdu.finish(sender)
    graph.connect(sender, sink)
    graph.run()
    starts = sorted(tag.offset for tag in sink.tags() if str(tag.key) == "packet_len")
    return np.split(np.array(sink.data()), starts[1:]) if starts else []


def repeated(rng, versions, snr_db, mcs=8, size=1500, channel=air.direct):
    payloads = [rng.bytes(size) for _ in range(6)]
    waves = bursts_of(
        *(as_pdu(p, mcs=mcs, sequence=i, rv=rv) for rv in versions for i, p in enumerate(payloads))
    )
    return payloads, air.cross(rng, waves, channel, air.noise_for_snr(waves[0], snr_db))


@pytest.mark.parametrize(
    ("versions", "snr_db"),
    [((0, 0), 6.5), ((0, 2), 5), ((2, 0), 5), ((0, 2, 3, 1), 2.5)],
    ids=str,
)
@pytest.mark.parametrize("threads", [1, 2])
def test_repeats_add_up(rng, versions, snr_db, threads):
    """One burst has 2.67 bits a chip, for which Shannon asks 7.3 dB and this code about 8.6."""
    payloads, samples = repeated(rng, versions, snr_db)
    assert modem.receive(samples).payloads == []
    # Some need a repeat fewer than others, and come first.
    assert sorted(modem.receive(samples, combining=True, threads=threads).payloads) == sorted(
        payloads
    )


def test_new_parity_beats_a_plain_repeat(rng):
    assert modem.receive(repeated(rng, (0, 0), 5)[1], combining=True).payloads == []


def test_a_burst_that_is_decoded_again_under_another_counts_once(rng):
    payloads, samples = repeated(rng, (0, 2), 5)
    assert modem.receive(samples, combining=True, users=2).payloads == payloads


def test_a_sequence_number_serves_again_once_its_packet_is_good(rng):
    payloads = [rng.bytes(99) for _ in range(3)]
    waves = bursts_of(*(as_pdu(each, sequence=77) for each in payloads))
    heard = modem.receive(air.cross(rng, waves, variance=0.01), combining=True)
    assert heard.payloads == payloads
    assert {meta["sequence"] for meta, _ in heard.packets} == {77}


def test_a_back_off_gives_every_mcs_one_power(rng):
    waves = bursts_of(*(as_pdu(rng.bytes(4000), mcs=mcs, backoff_db=10) for mcs in (2, 8, 15)))
    assert [wave.var() for wave in waves] == pytest.approx([0.081] * 3, rel=0.05)


@pytest.mark.parametrize("entry", [{"sequence": 65536}, {"sequence": "a"}, {"backoff_db": -1.0}])
def test_a_wrong_wish_is_refused(entry):
    assert len(bursts_of(as_pdu(b"a", **entry), as_pdu(b"b"))) == 1


def test_two_blocks_carry_pdus_through_two_modems(rng):
    """The MCS is too fast for the SNR, so all must be sent again and combined."""
    graph, rate, store = gr.top_block(), 1.92e6, blocks.message_debug()
    links = [link_layer(rate, mcs=9, max_delay=60, tail_len=4000) for _ in range(2)]
    noise_var = 2 * 0.81 * nb.amplitude(-2 * (links[0].backoff_db + 9))
    for near, far in (links, links[::-1]):
        sender = chirpdft.packet_tx(samp_rate=rate, mcs=0, tail_len=4000)
        channel = chirpdft.delay_doppler_channel(model="awgn", noise_var=noise_var)
        receiver = chirpdft.packet_rx(samp_rate=rate, combining=True)
        graph.msg_connect(near, "bursts", sender, "pdus")
        graph.connect(sender, channel, receiver)
        for port in ("pdus", "failed"):
            graph.msg_connect(receiver, port, far, port)
    graph.msg_connect(links[1], "delivered", store, "store")
    packets = [rng.bytes(900) for _ in range(3)]
    for message in [pmt.intern("no PDU"), *map(as_pdu, packets)]:
        links[0].to_basic_block()._post(pmt.intern("packets"), message)
    graph.start()
    deadline = time.monotonic() + 60
    while store.num_messages() < len(packets) and time.monotonic() < deadline:
        time.sleep(0.02)
    graph.stop()
    graph.wait()
    assert [pdu.unpack(store.get_message(i))[1].tobytes() for i in range(3)] == packets
    assert links[0].status()["retransmissions"] > 0
    assert links[0].status()["refused"] == 1
