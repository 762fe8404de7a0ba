# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages, tags and levels that are not what they should be."""

import math

import flow
import numpy as np
import pmt
import pytest
import rigs
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.modem import pdu

BURST = {
    "modulation": "qpsk",
    "coding": "1/2",
    "length": 1,
    "sequence": 0,
    "freq_offset": 0.0,
    "noise_var": 0.1,
}
JUNK = [
    *(pmt.PMT_NIL, pmt.PMT_T, pmt.intern("text"), pmt.from_long(-1), pmt.from_double(math.nan)),
    *(pmt.from_uint64(2**64 - 1), pmt.from_complex(1j), pmt.make_u8vector(3, 0)),
    *(pmt.make_vector(2, pmt.PMT_NIL), pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.to_pmt({"a": 1})),
    *(pmt.make_tuple(), pmt.to_pmt((-1, 0.5)), pmt.to_pmt((1, math.inf)), pmt.to_pmt(("a", "b"))),
]


def tags_of(key, values, spacing):
    return [
        gr.tag_utils.python_to_tag((index * spacing, pmt.intern(key), value, pmt.PMT_F))
        for index, value in enumerate(values)
    ]


def test_packet_tx_counts_junk_and_goes_on():
    graph, sender = gr.top_block(), chirpdft.packet_tx()
    inbox = rigs.Inbox(graph, rigs.one_block(graph, sender))
    messages = [*JUNK, *(pmt.cons(each, pmt.make_u8vector(0, 0)) for each in JUNK)]
    for message in messages:
        sender.to_basic_block()._post(pmt.intern("pdus"), message)
    pdu.post(sender, b"good")
    pdu.finish(sender)
    flow.run(graph)
    assert (sender.refused(), inbox.payloads()) == (len(messages), [b"good"])


@pytest.mark.parametrize("name", ["channel_estimator", "packet_decoder"])
def test_a_stage_counts_each_malformed_burst_tag(name):
    plain_list = pmt.PMT_T
    for key, value in BURST.items():
        plain_list = pmt.cons(pmt.cons(pmt.intern(key), pmt.to_pmt(value)), plain_list)
    wrong = [
        {"length": 0},
        {"length": 2**40},
        {"sequence": -1},
        {"coding": 1},
        {"noise_var": math.nan},
    ]
    malformed = [*JUNK, plain_list, *(pmt.to_pmt(BURST | each) for each in wrong)]
    tags = tags_of("burst", [*malformed, pmt.to_pmt(BURST)], 2000)
    graph, stage = gr.top_block(), getattr(chirpdft, name)()
    graph.connect(flow.source(np.full(2000 * len(tags), complex(math.nan)), tags=tags), stage)
    if name == "channel_estimator":
        graph.connect(stage, blocks.null_sink(8))
        graph.connect((stage, 1), blocks.null_sink(8 * 16))
    flow.run(graph)
    assert stage.skipped() == len(malformed)


def test_malformed_time_tags_are_ignored():
    graph = gr.top_block()
    source = flow.source(modem.transmit([b"good"])[0], tags=tags_of("rx_time", JUNK, 1))
    inbox = rigs.Inbox(graph, rigs.one_block(graph, source))
    flow.run(graph)
    ((meta, payload),) = inbox.packets()
    assert (payload, "rx_time" in meta) == (b"good", False)


def test_a_payload_that_overflows_is_reported_in_finite_figures():
    (burst,) = modem.transmit([bytes(100)])
    graph, receiver, failed = gr.top_block(), chirpdft.packet_rx(), blocks.message_debug()
    graph.connect(
        flow.source(burst * np.where(np.arange(len(burst)) < 6000, 1e-12, 1e11)), receiver
    )
    graph.msg_connect(receiver, "failed", failed, "store")
    flow.run(graph)
    meta, _ = pdu.unpack(failed.get_message(0))
    assert all(
        math.isfinite(meta[name]) for name in ("snr_db", "freq_offset", "doppler_spread", "evm")
    )


def test_malformed_noise_tags_are_ignored():
    receiver = chirpdft.demodulator(num_taps=1, noise_var=0.25)
    ones = np.ones(272 * len(JUNK), complex)
    flow.through(
        flow.source(ones), receiver, second=flow.source(ones, tags=tags_of("noise_var", JUNK, 272))
    )
    assert receiver.noise_var() == 0.25
