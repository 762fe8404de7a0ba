# SPDX-License-Identifier: GPL-3.0-or-later
"""The Link Meter, on what `packet_rx` reports of bursts whose fate is arranged."""

import flow
import numpy as np
import pmt
import pytest
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.meter import link_meter
from grc_tools import build, errors

RATE = 7.68e6


def stored(store):
    return [store.get_message(i) for i in range(store.num_messages())]


def reports(samples, **parameters):
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(flow.source(samples), receiver := chirpdft.packet_rx(**parameters))
    graph.msg_connect(receiver, "bursts", store, "store")
    graph.run()
    return stored(store)


def read(meter, seconds=0.0):
    """Lets signal pass, and returns the reading then."""
    outputs = np.empty((3, 1 + int(seconds * RATE / 4096)), np.float32)
    meter.work(None, outputs)
    return list(outputs[:, -1])


def fed(messages, window=1.0, user=None):
    meter = link_meter(RATE, window, user)
    for message in messages:
        meter.on_burst(message)
    return meter


@pytest.fixture(scope="module")
def link():
    """11 bursts at 15 dB: one missing and one ruined. Their reports, and the period in seconds."""
    bursts = np.array(modem.transmit([bytes(500)] * 11, mcs=4))
    noise_var = 2 * np.mean(abs(bursts) ** 2) / 10**1.5
    bursts[3] = 0
    bursts[6, 4000:] = bursts[6, :3999:-1].copy()
    heard = chirpdft.Channel("awgn", noise_var=noise_var).apply(bursts.ravel())
    return reports(heard), bursts.shape[1] / RATE


def test_missed_and_failed_packets_are_lost(link):
    messages, period = link
    assert len(messages) == 10
    _, loss, goodput = read(fed(messages))
    assert loss == pytest.approx(20)
    assert goodput == pytest.approx(0.8 * 4000 / period / 1e6, rel=1e-3)


def test_a_reading_covers_the_window_and_then_shows_a_dead_link(link):
    messages, period = link
    meter = fed(messages[:6], window=0.1)
    read(meter, 0.06)
    for message in messages[6:]:
        meter.on_burst(message)
    snr_db, *rest = read(meter, 0.06)
    assert snr_db == pytest.approx(15, abs=1)
    assert rest == pytest.approx([0, 4000 / period / 1e6], rel=1e-3)
    np.testing.assert_equal(read(meter, 0.06), [np.nan, 100, 0])


def test_a_new_start_and_a_second_user_lose_nothing():
    first, second = (modem.transmit([b"x"] * 6, mcs=4, user=user) for user in (0, 1))
    samples = np.concatenate([*first[:3], *second, *first[3:], *first[:2]])
    messages = reports(samples, users=2)
    assert (len(messages), read(fed(messages))[1]) == (14, 0)


def test_a_meter_for_one_user_ignores_the_others():
    first, second = (modem.transmit([b"x"] * 5, mcs=4, user=user) for user in (0, 1))
    messages = reports(np.concatenate([*first, *second[:2], *second[3:]]), users=2)
    assert [read(fed(messages, user=user))[1] for user in (0, 1, 2)] == [0, 25, 100]


def test_another_message_is_ignored(link):
    pdu = pmt.cons(pmt.make_dict(), pmt.init_u8vector(1, [0]))
    assert read(fed([*link[0], pmt.PMT_T, pdu])) == read(fed(link[0]))


@pytest.mark.parametrize("level", [1e-3, 30])
def test_in_a_flowgraph_the_pictures_fit_their_sinks_at_any_level(place, level):
    [burst] = modem.transmit([bytes(1000)], mcs=0)
    samples = level * np.pad(burst + np.roll(burst, 8) / 10, (100, 1 << 18))
    graph, source, receiver = gr.top_block(), flow.source(samples), chirpdft.packet_rx()
    meter = build(place("link_meter"))
    graph.connect(source, receiver)
    graph.connect(source, meter)
    graph.msg_connect(receiver, "bursts", meter, "bursts")
    sinks = [blocks.vector_sink_f() for _ in range(3)]
    for index, sink in enumerate(sinks):
        graph.connect((meter, index), sink)
    stores = {port: blocks.message_debug() for port in ("symbols", "channel")}
    for port, store in stores.items():
        graph.msg_connect(meter, port, store, "store")
    graph.run()
    assert len(sinks[0].data()) == len(samples) // 4096
    [points], [power] = ([pmt.to_python(pmt.cdr(m)) for m in stored(s)] for s in stores.values())
    assert 2048 < len(points) <= 4096
    np.testing.assert_allclose(abs(points), 1, atol=0.1)
    assert (power.min(), power.max()) == (-40, 0)
    taps = power.reshape(100, 16).mean(axis=0)
    assert taps[taps.argmax() + 4] == pytest.approx(-20, abs=1)


@pytest.mark.parametrize("wrong", [{"samp_rate": 0}, {"window": 0}, {"user": 16}])
def test_grc_and_the_block_refuse_the_same(place, wrong):
    assert errors(place("link_meter", **wrong))
    with pytest.raises(ValueError, match=next(iter(wrong))):
        link_meter(**wrong)
