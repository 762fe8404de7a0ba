# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoder threads, and what the receiver gives up behind a radio. No result rests on a time."""

import threading
import time

import air
import numpy as np
import pytest
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import _native, flowgraph, modem
from gnuradio.chirpdft.modem import pdu

PAYLOADS = [bytes([index]) * (600 if index % 3 else 150) for index in range(24)]


def run(samples, **keywords):
    """The block, and each burst's sequence number, place and payload, with whether it was good."""
    graph, receiver = gr.top_block(), chirpdft.packet_rx(**keywords)
    source, store = flowgraph.ArraySource(samples.astype(np.complex64)), blocks.message_debug()
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "bursts", store, "store")
    flowgraph.run(graph, [source])
    heard = (pdu.unpack(store.get_message(index)) for index in range(store.num_messages()))
    return receiver, [(m["sequence"], m["sample_offset"], bytes(d), m["crc_ok"]) for m, d in heard]


@pytest.fixture(scope="module")
def rough():
    """Some bursts fail, and some are cut short, with the next inside their stated length."""
    bursts = modem.transmit(PAYLOADS, mcs=7)
    variance = air.noise_for_snr(bursts[0], 11)
    bursts = [each[: len(each) // 2] if i % 5 == 2 else each for i, each in enumerate(bursts)]
    return air.cross(np.random.default_rng(0), bursts, air.paper, variance)


@pytest.mark.parametrize(
    "more", [{"threads": 2}, {"threads": 5}, {"threads": 2, "combining": True}]
)
def test_threads_give_the_same_bursts_in_the_same_order(rough, more):
    one, expected = run(rough)
    assert 6 <= sum(good for *_, good in expected) <= len(expected) - 5
    several, heard = run(rough, **more)
    assert heard == expected
    assert (several.header_ok(), several.packets_ok()) == (one.header_ok(), one.packets_ok())


class Pausing(flowgraph.GuardedBlock):
    """Sends its samples, and ends only when told, or after 20 s."""

    def __init__(self, samples):
        super().__init__("pausing", None, [np.complex64])
        self.left, self.may_end, self.was_told = samples, threading.Event(), False

    def process(self, inputs, outputs):
        count = min(len(self.left), len(outputs[0]))
        outputs[0][:count], self.left = self.left[:count], self.left[count:]
        if count:
            return count
        self.was_told = self.may_end.wait(20)
        return flowgraph.WORK_DONE


def test_a_thread_delivers_the_last_packet_without_further_samples():
    source = Pausing(np.pad(modem.transmit(PAYLOADS[:1], mcs=7)[0], 4000))
    graph, receiver = gr.top_block(), chirpdft.packet_rx(threads=2)
    listener = pdu.Listener(lambda *_: source.may_end.set())
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "pdus", listener, "in")
    flowgraph.run(graph, [source, listener])
    assert source.was_told


@pytest.mark.parametrize("more", [{}, {"threads": 2}, {"users": 2}])
def test_a_receiver_that_cannot_keep_up_gives_up_passes_then_bursts_then_the_search(more):
    """At this rate the samples take no air time, so the backlog only grows, on any machine."""
    bursts = modem.transmit(PAYLOADS * 4, mcs=7)
    samples = air.cross(np.random.default_rng(1), bursts, variance=1e-4, offset=0)
    totals = np.zeros(3, int)
    for max_delay in 10 / 2.0 ** np.arange(20):  # from ample, until all three have been seen
        block, heard = run(samples, samp_rate=1e11, max_delay=max_delay, **more)
        given_up = block.hurried(), block.dropped(), block.unsearched()
        totals += given_up
        assert [each[2] for each in heard] == (PAYLOADS * 4)[: len(heard)]
        assert len(heard) + block.dropped() == block.header_ok()
        assert block.header_ok() == len(bursts) or block.unsearched() > 0
        if totals.all():
            break
    assert totals.all()


def test_threads_outlast_a_stop_and_a_start(rough):
    graph, receiver = gr.top_block(), chirpdft.packet_rx(threads=3)
    graph.connect(blocks.vector_source_c(rough.astype(np.complex64), True), receiver)
    for _ in range(150):
        seen = receiver.header_ok()
        graph.start()
        while receiver.header_ok() == seen:
            time.sleep(2e-4)
        graph.stop()
        graph.wait()
    assert receiver.packets_ok() > 0


def test_a_receiver_that_keeps_up_gives_up_nothing():
    samples = np.concatenate(modem.transmit(PAYLOADS, mcs=7))
    block, heard = run(samples, samp_rate=100, max_delay=10)
    assert [each[2] for each in heard] == PAYLOADS
    assert (block.hurried(), block.dropped(), block.unsearched()) == (0, 0, 0)


def test_the_input_buffer_holds_the_delay_allowed():
    graph, source = gr.top_block(), blocks.vector_source_c([0])
    graph.connect(source, chirpdft.packet_rx(max_delay=0.1))
    for _ in range(2):
        graph.run()
        assert _native.output_buffer_items(source) >= 768_000


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"threads": 0}, "threads is 0"),
        ({"threads": 2, "users": 2}, "threads is 2: with several users"),
        ({"max_delay": -1}, "max_delay is -1"),
        ({"max_delay": float("nan")}, "max_delay is nan"),
    ],
)
def test_bad_values_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        chirpdft.packet_rx(**keywords)
