# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs stop and start again, and lock and unlock."""

import time

import dense
import flow
import numpy as np
import pytest
import rigs
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.modem import pdu

WF = chirpdft.Waveform()
PAYLOADS = [bytes([index]) * (20 + 9 * index) for index in range(40)]


class Valve(gr.sync_block):
    """A source that gives an array only as far as it is let."""

    def __init__(self, values):
        super().__init__("valve", None, [np.complex64])
        self._values, self._given, self._allowed = values, 0, 0

    def let(self, count):
        self._allowed = count
        rigs.wait_until(lambda: self._given == count)

    def work(self, inputs, outputs):
        piece = self._values[self._given : self._allowed][: len(outputs[0])]
        outputs[0][: len(piece)] = piece
        self._given += len(piece)
        if not len(piece):
            time.sleep(0.001)
        return len(piece) or -(self._given == len(self._values))


def relock(graph):
    graph.lock()
    graph.unlock()


def restart(graph):
    graph.stop()
    graph.wait()
    graph.start()


both_pauses = pytest.mark.parametrize("pause", [relock, restart])


def fused_chain(channel):
    return [chirpdft.modulator(), channel, chirpdft.demodulator(noise_var=1e-4)]


def staged_chain(channel):
    return [
        *(chirpdft.dft_spreader(), chirpdft.subcarrier_mapper(), rigs.unitary_fft(256, False)),
        *(chirpdft.chirper(), chirpdft.cp_adder(), channel, chirpdft.cp_remover()),
        *(
            chirpdft.dechirper(),
            rigs.unitary_fft(256, True),
            chirpdft.lmmse_equalizer(noise_var=1e-4),
        ),
    ]


def moving_channel(**more):
    return chirpdft.delay_doppler_channel(gains=[1, 0.3, 0.2j], dopplers=[900, -2000, 300], **more)


def waveform_link(form, source):
    graph, channel, sink = gr.top_block(), moving_channel(), blocks.vector_sink_c()
    chain = form(channel)
    graph.connect(source, *chain, sink)
    graph.connect((channel, 1), (chain[-1], 1))
    return graph, sink


@pytest.mark.parametrize("form", [fused_chain, staged_chain])
@both_pauses
def test_a_pause_between_symbols_loses_none(rng, form, pause):
    x = dense.gaussian(rng, 60 * 64)
    valve = Valve(x)
    graph, sink = waveform_link(form, valve)
    with rigs.running(graph):
        for end in (64, 20 * 64, 37 * 64, len(x)):
            pause(graph)
            valve.let(end)
            rigs.wait_until(lambda end=end: len(sink.data()) >= end)
    assert dense.relative_error(flow.data(sink), x) < 1e-3


@pytest.mark.parametrize("form", [fused_chain, staged_chain])
@both_pauses
def test_a_chain_paused_at_full_speed_stays_in_step(rng, form, pause):
    points = chirpdft.Constellation()
    source = blocks.vector_source_c(points.map(rng.integers(0, 2, 2002)).tolist(), True)
    graph, sink = waveform_link(form, source)
    with rigs.running(graph):
        for _ in range(3):
            pause(graph)
            rigs.wait_until(lambda: sink.nitems_read(0) > 0)
    got = flow.data(sink)
    assert dense.relative_error(got, points.map(points.hard_bits(got))) < 1e-3


def test_state_and_its_tag_from_before_a_restart_are_forgotten(rng):
    r, state = dense.gaussian(rng, 3, 272), dense.gaussian(rng, 3, 272, 3)
    samples = flow.source(r.ravel()[:400])
    states = flow.source(state.ravel()[: 3 * 400], 3, [flow.tag(300, "noise_var", 100.0)])
    graph, receiver, sink = gr.top_block(), chirpdft.demodulator(), blocks.vector_sink_c()
    graph.connect(samples, receiver, sink)
    graph.connect(states, (receiver, 1))
    flow.run(graph)
    sink.reset()
    samples.set_data(r.ravel().tolist())
    states.set_data(state.ravel().tolist())
    flow.run(graph)
    wanted, _ = WF.lmmse(r[:, 16:], state.swapaxes(1, 2)[..., 16:], 0.01)
    np.testing.assert_allclose(flow.data(sink), wanted.ravel(), atol=1e-4)


@both_pauses
def test_a_pause_inside_a_burst_neither_adds_nor_drops_a_sample_that_was_read(pause):
    samples = np.concatenate(modem.transmit(PAYLOADS[:8]))
    graph, valve = gr.top_block(), Valve(samples)
    receiver = rigs.one_block(graph, valve)
    inbox, step = rigs.Inbox(graph, receiver), 7001
    with rigs.running(graph):
        for end in range(step, len(samples), step):
            valve.let(end)
            rigs.wait_until(lambda: receiver.nitems_read(0) >= step - 1)  # it holds one back
            pause(graph)
        valve.let(len(samples))
        rigs.wait_until(lambda: PAYLOADS[7] in inbox.payloads())
    assert [(meta["sample_offset"], data) for meta, data in inbox.packets()] == [
        (meta["sample_offset"], data) for meta, data in modem.receive(samples).packets
    ]


def modem_link(form):
    graph, sender, channel = gr.top_block(), chirpdft.packet_tx(), moving_channel(samp_rate=7.68e6)
    graph.connect(sender, channel)
    return graph, sender, rigs.Inbox(graph, form(graph, channel))


def post(sender, payloads):
    for payload in payloads:
        pdu.post(sender, payload)


@pytest.mark.parametrize("form", [rigs.one_block, rigs.staged])
@both_pauses
def test_a_pause_between_packets_loses_and_doubles_none(form, pause):
    graph, sender, inbox = modem_link(form)
    with rigs.running(graph):
        for end in (3, 6, 9):
            post(sender, PAYLOADS[end - 3 : end])
            rigs.wait_until(lambda end=end: len(inbox) >= end)
            pause(graph)
    assert [(meta["sequence"], data) for meta, data in inbox.packets()] == [
        *enumerate(PAYLOADS[:9])
    ]


@pytest.mark.parametrize("form", [rigs.one_block, rigs.staged])
@both_pauses
def test_a_pause_with_packets_in_flight_doubles_none_and_loses_no_later_one(form, pause):
    graph, sender, inbox = modem_link(form)
    with rigs.running(graph):
        post(sender, PAYLOADS[:30])
        rigs.wait_until(lambda: sender.sent() > 3)
        pause(graph)
        post(sender, PAYLOADS[30:])
        rigs.wait_until(lambda: PAYLOADS[-1] in inbox.payloads())
    assert inbox.payloads() == sorted(set(inbox.payloads()))
    assert inbox.payloads()[-10:] == PAYLOADS[30:]


def test_after_a_restart_the_stream_opens_with_a_whole_burst():
    graph, sender, sink = gr.top_block(), chirpdft.packet_tx(idle="zeros"), blocks.vector_sink_c()
    head = blocks.head(gr.sizeof_gr_complex, 1000)
    graph.connect(sender, head, sink)
    payloads = [bytes(4096), b"next"]  # the first is longer than this sender's buffer
    post(sender, payloads)
    flow.run(graph)
    head.reset()
    sink.reset()
    pdu.finish(sender)
    flow.run(graph)
    assert (flow.offsets(sink), sender.sent()) == ([0], 2)
    np.testing.assert_allclose(flow.data(sink), modem.transmit(payloads)[1][:1000], atol=1e-6)
