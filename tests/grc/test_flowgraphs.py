# SPDX-License-Identifier: GPL-3.0-or-later
"""Our blocks wired together in GRC: what it tells the user, and what old flowgraphs become."""

import re
from pathlib import Path

import flow
import numpy as np
import pytest
from gnuradio import chirpdft, digital
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.modem import pdu
from grc_tools import build, errors

CHANNEL = "delay_doppler_channel"


def add(graph, key, name, **values):
    block = graph.new_block(key)
    for parameter, value in {"id": name, **values}.items():
        block.params[parameter].set_value(value)
    return block


def update(graph):
    graph.rewrite()
    graph.validate()
    return errors(graph)


def feed_state(source, receiver_name):
    receiver = add(source.parent, f"chirpdft_{receiver_name}", "receiver")
    source.parent.connect(source.sources[1], receiver.sinks[1])
    return receiver


@pytest.mark.parametrize("receiver_name", ["demodulator", "lmmse_equalizer"])
@pytest.mark.parametrize(
    "values",
    [
        *({"model": model} for model in chirpdft.CHANNEL_MODELS if model != "explicit"),
        {"model": "explicit", "gains": [1, 0.5], "delays": [0, 4e-7]},
        {"model": "tdl-c", "delay_spread": 3e-7, "samp_rate": 7.68e6},
        {"model": "tdl-a", "num_taps": 32},
        {"paths": 5, "samples_per_chip": 2},
    ],
    ids=str,
)
def test_the_channel_says_which_taps_to_give_the_receiver(place, values, receiver_name):
    channel = place(CHANNEL, **values)
    graph, receiver = channel.parent, feed_state(channel, receiver_name)
    label = channel.params["num_taps"]
    assert label.hide == "none"
    receiver.params["num_taps"].set_value(re.search(r"give the receiver (\d+)", label.name)[1])
    assert update(graph) == []
    state_size = build(channel).output_signature().sizeof_stream_item(1)
    assert build(receiver).input_signature().sizeof_stream_item(1) == state_size


def test_the_channel_says_when_it_is_too_long_for_a_receiver(place):
    assert "give the receiver 64" in place(CHANNEL, paths=64).params["num_taps"].name
    assert "65; receivers take 64" in place(CHANNEL, paths=65).params["num_taps"].name


def test_the_label_survives_a_model_that_has_no_paths_yet(place):
    assert place(CHANNEL, model="explicit").params["num_taps"].name == "Taps"


def test_the_estimator_and_the_help_say_which_taps_to_give_the_equalizer(place):
    estimator = place("channel_estimator", cp_len=20)
    graph, equalizer = estimator.parent, feed_state(estimator, "lmmse_equalizer")
    (complaint,) = update(graph)
    assert "set it to S / 8" in equalizer.documentation[""]
    taps = int(re.search(r'Source IO size "(\d+)"', complaint)[1]) // 8
    (marked,) = (each for each in estimator.params.values() if "equalizer's Taps" in each.name)
    assert marked.get_evaluated() == taps
    equalizer.params["num_taps"].set_value(taps)
    assert update(graph) == []


@pytest.mark.parametrize("kind", ["qpsk", "8psk", "16qam"])
def test_a_constellation_object_block_serves_both_mappers(place, rng, kind):
    chosen = {"modulation": "constellation", "constellation": "stock"}
    mapper = place("symbol_mapper", **chosen)
    graph = mapper.parent
    demapper = add(graph, "chirpdft_symbol_demapper", "demapper", **chosen)
    add(graph, "variable_constellation", "stock", type=kind)
    assert update(graph) == []

    stock = graph.namespace["stock"]
    labels = rng.integers(0, stock.arity(), 200, np.uint8)
    bits = np.unpackbits(labels[:, None], axis=1)[:, -stock.bits_per_symbol() :].ravel()
    encoder = digital.constellation_encoder_bc(stock)
    points = flow.data(flow.through(flow.source(labels), encoder, outputs="c"))
    mapped = flow.data(flow.through(flow.source(bits), build(mapper), outputs="c"))
    np.testing.assert_allclose(mapped, points, atol=1e-6)
    soft = flow.data(flow.through(flow.source(points), build(demapper), outputs="f"))
    np.testing.assert_array_equal(soft > 0, bits)


@pytest.fixture
def saved(platform):
    graph = platform.make_flow_graph()
    graph.import_data(platform.parse_flow_graph(str(Path(__file__).with_name("saved_1.grc"))))
    assert update(graph) == []
    return graph


def test_a_saved_transmitter_adds_no_tail_and_no_zeros(saved):
    block = saved.get_block("packet_tx")
    code = block.templates.render("make")
    for kept in ("queue_len=4096,", "tail_len=0,", 'idle="none",'):
        assert kept in code
    bare = chirpdft.packet_tx(modulation="8psk", coding="3/4", tail_len=0)
    assert build(block).burst_samples(100) == bare.burst_samples(100)


def heard_from(block):
    sender = build(block)
    pdu.post(sender, b"hello")
    pdu.finish(sender)
    [(metadata, _)] = modem.receive(flow.data(flow.through(sender, outputs="c"))).packets
    return metadata["frame_version"], metadata["modulation"], metadata["coding"]


def test_a_saved_transmitter_sends_version_1_and_a_new_one_version_2(saved, place):
    assert heard_from(saved.get_block("packet_tx")) == (1, "8psk", "3/4")
    assert heard_from(place("packet_tx")) == (2, "qpsk", "ldpc-1/2")


def test_saved_mappers_keep_their_labels_and_scale(saved, rng):
    bits = rng.integers(0, 2, 400, np.uint8)
    mapper, demapper = (build(saved.get_block(name)) for name in ("mapper", "demapper"))
    soft = flow.data(flow.through(flow.source(bits), mapper, demapper, outputs="f"))
    qam = chirpdft.Constellation("16qam")
    np.testing.assert_allclose(soft, qam.soft_bits(qam.map(bits), 1), rtol=1e-5)
