# SPDX-License-Identifier: GPL-3.0-or-later
"""Two to four antennas, from synchronisation on."""

import air
import neighbours as nb
import numpy as np
import pytest
from dense import gaussian
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import modem


def faded(rng, count, antennas, **mode):
    """Each antenna has its own fading. Timing and offsets are the sender's."""
    payloads, waves = nb.bursts(rng, count, **mode)
    pieces = []
    for wave in waves:
        padded, delay = np.pad(wave, (rng.integers(300, 2000), 150)), rng.random()
        hertz, ppm = rng.uniform(-5e4, 5e4), rng.uniform(-10, 10)
        rows = (air.resample(nb.REFERENCE(rng, padded), delay, ppm) for _ in range(antennas))
        pieces.append([air.shift(row, hertz) for row in rows])
    return payloads, np.concatenate(pieces, axis=1)


def noisy(rng, rows, snr_db):
    return rows + nb.noise(rng, rows.size, snr_db).reshape(rows.shape)


def count(samples):
    return len(modem.receive(samples).packets)


@pytest.mark.parametrize(("mode", "snr_db"), [({"mcs": 4}, 4), ({"mcs": 9}, 15), ({}, -3)], ids=str)
def test_two_gain_2_5_db_and_four_more(rng, mode, snr_db):
    payloads, rows = faded(rng, 30, 4, **mode)
    one = count(noisy(rng, rows[0], snr_db))
    assert 5 < one <= count(noisy(rng, rows[:2], snr_db - 2.5))
    assert one <= count(noisy(rng, rows, snr_db - 5))
    assert one < len(payloads)


@pytest.mark.parametrize("antennas", [2, 3])
@pytest.mark.parametrize("mode", [{}, {"coding": "ldpc-1/2"}, {"mcs": 4}], ids=str)
def test_a_wideband_interferer_from_one_direction_is_nulled(rng, mode, antennas):
    _, rows = faded(rng, 20, antennas, **mode)
    direction = np.exp(2j * np.pi * rng.random((antennas, 1)))
    samples = noisy(rng, rows, 12) + direction * nb.noise(rng, rows.shape[1], -15)
    assert count(samples[0]) == 0
    assert count(samples) >= 19


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("other", ["zeros", "noise", "noisier", "same"])
def test_a_bad_antenna_costs_under_0_3_db(rng, other, first):
    _, rows = faded(rng, 40, 2, mcs=4)
    noise = nb.noise(rng, rows.shape[1], 4)
    good, spare = rows[0] + noise, nb.noise(rng, rows.shape[1], 4)
    bad = {"zeros": 0 * good, "noise": spare, "noisier": rows[1] + 10 * spare, "same": good}[other]
    alone = count(rows[0] + noise * nb.amplitude(0.3))
    assert 10 < alone <= count([bad, good] if first else [good, bad])


def test_the_snr_is_the_antennas_together(rng):
    _, waves = nb.bursts(rng, 5, mcs=4)
    rows = np.pad(np.concatenate(waves), 500) * np.array([[1], [1j], [0.3]])
    samples = noisy(rng, rows, 15) * np.array([[1], [30], [0.01]])
    snrs = [meta["snr_db"] for meta, _ in modem.receive(samples).packets]
    assert snrs == pytest.approx([15 + 10 * np.log10(2.09)] * 5, abs=0.7)


def test_colliding_senders_are_separated_on_two_antennas(rng):
    samples, truth = nb.crowd(rng, 2, 4, (0, 10), snr_db=30, coding="ldpc-1/2")
    rows = noisy(rng, np.array([samples, np.roll(samples, 2) * 1j]), 8)
    assert sorted(modem.receive(rows, users=2).payloads) == sorted(truth)


def test_the_stages_and_the_byte_stream_take_antennas_of_unequal_length(rng):
    payloads, rows = faded(rng, 3, 2, mcs=4)
    rows = noisy(rng, rows, 12)
    receiver = modem.Receiver(antennas=2)
    assert [receiver.decode(each).payload for each in receiver.synchronize(rows)] == payloads
    graph, sink, stream = gr.top_block(), blocks.vector_sink_b(), chirpdft.stream_rx(antennas=2)
    for port, row in enumerate([np.append(rows[0], gaussian(rng, 50_000)), rows[1]]):
        graph.connect(blocks.vector_source_c(row), (stream, port))
    graph.connect(stream, sink)
    graph.run()
    assert bytes(sink.data()) == b"".join(payloads)


@pytest.mark.parametrize(
    ("shape", "keywords"), [((5, 9), {}), ((9,), {"antennas": 2}), ((2, 9), {"antennas": 1})]
)
def test_a_wrong_shape_is_refused(shape, keywords):
    with pytest.raises(ValueError, match="samples has shape"):
        modem.receive(np.zeros(shape), **keywords)


def test_one_stream_on_every_input_is_one_antenna(rng):
    _, waves = nb.bursts(rng, 10, 50, mcs=0)
    samples = air.cross(rng, waves, variance=air.noise_for_snr(waves[0], -5))
    one, four = (modem.receive([samples] * antennas) for antennas in (1, 4))
    assert four.payloads == one.payloads != []
    assert four.detected <= one.detected + 2
