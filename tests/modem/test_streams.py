# SPDX-License-Identifier: GPL-3.0-or-later
"""`stream_tx` and `stream_rx`: bytes through the modem."""

import flow
import numpy as np
import pmt
import pytest
import rigs
from gnuradio import blocks, chirpdft, gr, pdu
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.flowgraph import ArraySource


def bytes_source(data):
    return flow.source(np.frombuffer(data, np.uint8))


def stalled_source(data):
    """Gives `data`, and then neither more nor an end."""
    source = pdu.pdu_to_tagged_stream(gr.types.byte_t, "length")
    modem.pdu.post(source, data)
    return source


def received(samples, **keywords):
    receiver = chirpdft.stream_rx(**keywords)
    sink = flow.through(ArraySource(samples.astype(np.complex64)), receiver, outputs="b")
    tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    return bytes(sink.data()), tags, receiver


@pytest.mark.parametrize("chunk", [None, 34])
@pytest.mark.parametrize("size", [0, 1, 99, 100, 101, 1234])
def test_the_bursts_are_packet_txs_and_the_last_is_partial(rng, size, chunk):
    data = rng.bytes(size)
    sender = chirpdft.stream_tx(packet_bytes=100, flush_after=0, tail_len=3)
    sink = flow.through(bytes_source(data), sender, chunk=chunk)
    bursts = modem.transmit([data[at : at + 100] for at in range(0, size, 100)], tail_len=3)
    np.testing.assert_allclose(flow.data(sink), np.concatenate([[], *bursts]), atol=1e-6)
    assert [pmt.to_long(tag.value) for tag in sink.tags()] == [len(each) for each in bursts]
    assert sender.sent() == len(bursts)


@pytest.mark.parametrize("idle", ["none", "zeros"])
@pytest.mark.parametrize("chunk", [None, 334])
@pytest.mark.parametrize("mode", [{}, {"mcs": 0}, {"modulation": "16qam", "kind": "afdm"}], ids=str)
def test_bytes_cross_a_moving_channel_in_order(rng, mode, idle, chunk):
    data = rng.bytes(10_001)
    channel = chirpdft.delay_doppler_channel(samp_rate=7.68e6, samples_per_chip=2, noise_var=1e-4)
    chain = chirpdft.stream_tx(idle=idle, tail_len=8, **mode), channel, chirpdft.stream_rx()
    sink = flow.through(bytes_source(data), *chain, outputs="b", chunk=chunk)
    assert (bytes(sink.data()), flow.offsets(sink), chain[-1].packets_lost()) == (data, [], 0)


@pytest.mark.parametrize("idle", ["none", "zeros"])
def test_a_partial_packet_does_not_wait_for_more_input(idle):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        stalled_source(b"hello"), chirpdft.stream_tx(idle=idle), chirpdft.stream_rx(), sink
    )
    with rigs.running(graph):
        rigs.wait_until(lambda: bytes(sink.data()) == b"hello")


def test_an_endless_source_is_held_back():
    graph, source = gr.top_block(), blocks.null_source(1)
    sender, head = chirpdft.stream_tx(), blocks.head(8, 1000)
    graph.connect(source, sender, head, blocks.null_sink(8))
    flow.run(graph)
    assert sender.sent() <= 2
    assert source.nitems_written(0) < 200_000


def test_a_tag_counts_the_packets_lost_before_its_byte(rng):
    payloads = [rng.bytes(50) for _ in range(9)]
    bursts = modem.transmit(payloads)
    for ruined in (4, 8):
        bursts[ruined][3000:] = 0
    data, tags, receiver = received(np.concatenate([bursts[index] for index in (1, 2, 4, 6, 8)]))
    assert data == payloads[1] + payloads[2] + payloads[6]
    assert tags == [(0, "packets_lost", 1), (100, "packets_lost", 3)]
    assert (receiver.packets_ok(), receiver.packets_lost()) == (3, 6)


def test_a_sender_that_starts_again_is_heard_and_marked():
    data, tags, _ = received(np.concatenate(modem.transmit([b"one"]) + modem.transmit([b"two"])))
    assert (data, [tag[0] for tag in tags]) == (b"onetwo", [3])


@pytest.mark.parametrize("delay", [300, 700])
@pytest.mark.parametrize("mode", [{}, {"coding": "ldpc-1/2"}, {"mcs": 0}], ids=str)
def test_a_late_echo_does_not_double_a_packet(rng, mode, delay):
    payloads = [rng.bytes(200) for _ in range(4)]
    samples = np.concatenate(modem.transmit(payloads, tail_len=2000, **mode))
    data, tags, _ = received(samples + 0.9 * np.roll(samples, delay))
    assert (data, tags) == (b"".join(payloads), [])


def test_version_2_carries_packets_of_16384_bytes(rng):
    data = rng.bytes(40_000)
    sender = chirpdft.stream_tx(mcs=chirpdft.MCS[-1], packet_bytes=16384, flush_after=0, user=2)
    sink = flow.through(bytes_source(data), sender, chirpdft.stream_rx(users=3), outputs="b")
    assert (bytes(sink.data()), sender.sent()) == (data, 3)


def test_a_setter_changes_the_mode_in_mid_stream():
    graph, sink, source = gr.top_block(), blocks.vector_sink_b(), stalled_source(b"slow")
    sender = chirpdft.stream_tx(mcs=0, packet_bytes=4)
    graph.connect(source, sender, chirpdft.stream_rx(), sink)
    inbox = rigs.Inbox(graph, rigs.one_block(graph, sender))
    with rigs.running(graph):
        rigs.wait_until(lambda: len(inbox) == 1)
        sender.set_mcs(chirpdft.MCS[-1])
        modem.pdu.post(source, b"fast")
        rigs.wait_until(lambda: len(inbox) == 2 and bytes(sink.data()) == b"slowfast")
    assert [meta["mcs"] for meta, _ in inbox.packets()] == [0, chirpdft.MCS[-1].index]


def test_a_setter_refuses_a_mode_that_cannot_hold_a_full_packet():
    with pytest.raises(ValueError, match="16384"):
        chirpdft.stream_tx(mcs=0, packet_bytes=16384).set_dft_len(16)
