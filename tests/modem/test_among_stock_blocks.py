# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem between the stock blocks that users put round it, with default parameters."""

import flow
import numpy as np
import pmt
import pytest
import rigs
from gnuradio import blocks, chirpdft, filter, gr, pdu
from gnuradio.chirpdft import modem


def test_a_file_of_many_packets_crosses_a_chain_of_pdus_whole(rng, tmp_path):
    sent = tmp_path / "sent"
    sent.write_bytes(rng.bytes(8 * 6000))
    graph, sender, receiver = gr.top_block(), chirpdft.packet_tx(), chirpdft.packet_rx()
    to_pdus = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    graph.connect(
        blocks.file_source(1, str(sent)), blocks.stream_to_tagged_stream(1, 1, 8, "length"), to_pdus
    )
    graph.msg_connect(to_pdus, "pdus", sender, "pdus")
    graph.connect(sender, receiver)
    inbox = rigs.Inbox(graph, receiver)
    flow.run(graph)
    assert b"".join(inbox.payloads()) == sent.read_bytes()


def test_the_default_queue_holds_30_megabytes():
    graph, sender = gr.top_block(), chirpdft.packet_tx()
    message = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(250, 0))
    post, port = sender.to_basic_block()._post, pmt.intern("pdus")
    for _ in range(120_000):
        post(port, message)
    graph.connect(sender, blocks.head(8, 1), blocks.null_sink(8))
    flow.run(graph)
    assert (sender.accepted(), sender.refused()) == (120_000, 0)


def test_the_default_queue_is_bounded(capfd):
    graph, sender = gr.top_block(), chirpdft.packet_tx()
    message = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(4096, 0))
    post, port = sender.to_basic_block()._post, pmt.intern("pdus")
    for _ in range(2**30 // 4096):
        post(port, message)
    graph.connect(sender, blocks.head(8, 1), blocks.null_sink(8))
    flow.run(graph)
    assert 0.9 * 2**30 < sender.accepted() * 4096 < 2**30
    assert "stream_tx" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    "keywords", [{}, {"modulation": "bpsk", "tail_len": 100_001}, {"samples_per_chip": 4}]
)
def test_a_tagged_stream_block_takes_the_longest_bursts(keywords):
    graph, sender = gr.top_block(), chirpdft.packet_tx(**keywords)
    to_pdus, store = (
        pdu.tagged_stream_to_pdu(gr.types.complex_t, "packet_len"),
        blocks.message_debug(),
    )
    graph.connect(sender, to_pdus)
    graph.msg_connect(to_pdus, "pdus", store, "store")
    sizes = [4096, 1500, 4096]
    for size in sizes:
        modem.pdu.post(sender, bytes(size))
    with rigs.running(graph):
        rigs.wait_until(lambda: store.num_messages() == len(sizes))
    lengths = [pmt.length(pmt.cdr(store.get_message(index))) for index in range(len(sizes))]
    assert lengths == [sender.burst_samples(size) for size in sizes]


def test_a_head_ends_the_flowgraph_though_the_senders_buffer_has_room():
    sender = chirpdft.packet_tx()
    modem.pdu.post(sender, bytes(1000))
    assert len(flow.through(sender, blocks.head(8, 1000)).data()) == 1000


HOLD_SAMPLES_BACK = {
    "filter": lambda: [filter.fir_filter_ccf(1, filter.firdes.low_pass(1, 1, 0.4, 0.02))],
    "fft filter": lambda: [filter.fft_filter_ccf(1, filter.firdes.low_pass(1, 1, 0.4, 0.02))],
    "resamplers": lambda: [
        filter.rational_resampler_ccc(5, 4, [], 0.4),
        filter.rational_resampler_ccc(4, 5, [], 0.45),
    ],
    "amplifier": lambda: [chirpdft.amplifier(oversampling=4, clip_ratio=10, rolloff=0)],
}


@pytest.mark.parametrize("keywords", [{"tail_len": 1024}, {"idle": "zeros"}], ids=str)
@pytest.mark.parametrize("between", HOLD_SAMPLES_BACK)
def test_a_packet_comes_through_a_filter_before_the_next_is_sent(between, keywords):
    graph, sender, receiver = gr.top_block(), chirpdft.packet_tx(**keywords), chirpdft.packet_rx()
    graph.connect(sender, *HOLD_SAMPLES_BACK[between](), receiver)
    with rigs.running(graph):
        for count, size in enumerate([1, 300, 77], 1):
            modem.pdu.post(sender, bytes(size))
            rigs.wait_until(lambda count=count: receiver.packets_ok() == count, timeout=30)


@pytest.mark.parametrize("chunk", [None, 34])
def test_the_tail_is_zeros_inside_the_length_tag(chunk):
    sender = chirpdft.packet_tx(tail_len=101)
    for payload in (b"one", b"two"):
        modem.pdu.post(sender, payload)
    modem.pdu.finish(sender)
    sink = flow.through(sender, chunk=chunk)
    bursts = [np.pad(burst, (0, 101)) for burst in modem.transmit([b"one", b"two"])]
    np.testing.assert_allclose(flow.data(sink), np.concatenate(bursts), atol=1e-6)
    length = len(bursts[0])
    assert [(tag.offset, pmt.to_long(tag.value)) for tag in sink.tags()] == [
        (0, length),
        (length, length),
    ]
    assert sender.burst_samples(3) == length


def test_idle_zeros_fill_the_time_without_packets_and_end_with_the_sender():
    head = blocks.head(8, 100_000)
    assert flow.through(chirpdft.packet_tx(idle="zeros"), head).data() == [0] * 100_000
    np.testing.assert_array_equal(modem.transmit([b"x"], idle="zeros"), modem.transmit([b"x"]))


@pytest.mark.parametrize(
    ("channel", "interpolation", "advice"),
    [
        ({}, 1, "7680000 and 2"),
        ({"model": "tdl-a", "samp_rate": 7.68e6}, 1, "7680000 and 2"),
        ({"samp_rate": 7.68e6, "samples_per_chip": 2}, 2, "15360000 and 4"),
        ({"samp_rate": 7.68e6, "samples_per_chip": 2}, 1, None),
        ({"samp_rate": 15.36e6, "samples_per_chip": 4}, 2, None),
        ({"model": "awgn"}, 1, None),
        ({"gains": [1j]}, 1, None),
    ],
)
def test_a_channel_at_another_rate_than_the_modem_says_what_to_set(
    capfd, channel, interpolation, advice
):
    chain = chirpdft.stream_tx(), filter.interp_fir_filter_ccf(interpolation, [1])
    flow.through(
        flow.source(np.zeros(1, np.uint8)), *chain, chirpdft.delay_doppler_channel(**channel)
    )
    said = "".join(capfd.readouterr())
    assert advice in said if advice else "samp_rate" not in said
