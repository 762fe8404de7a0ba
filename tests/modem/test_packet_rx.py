# SPDX-License-Identifier: GPL-3.0-or-later
"""The faults that real inputs have, and what the receiver reports."""

import air
import dense
import flow
import numpy as np
import pmt
import pytest
from gnuradio import blocks, chirpdft, fft, gr
from gnuradio.chirpdft import flowgraph, modem
from gnuradio.chirpdft.modem import pdu, stock_ofdm

PAYLOADS = [bytes([index]) * size for index, size in enumerate([256, 1, 700, 256, 30, 256])]
MODES = {
    "version 1": {},
    "version 2": {"coding": "ldpc-1/2"},
    "lead-in": {"coding": "ldpc-2/5"},
}


@pytest.fixture(scope="module", params=MODES)
def mode(request):
    return MODES[request.param]


@pytest.fixture(scope="module")
def bursts(mode):
    return modem.transmit(PAYLOADS, **mode)


def noisy(rng, samples, power=2e-3):
    return samples + np.sqrt(power) * dense.gaussian(rng, len(samples))


def one_block(graph, source):
    receiver = chirpdft.packet_rx()
    graph.connect(source, receiver)
    return receiver


def staged(graph, source):
    estimator, decoder = chirpdft.channel_estimator(), chirpdft.packet_decoder()
    equalizer = chirpdft.lmmse_equalizer(num_taps=16, noise_var=1e6)  # the tags must replace it
    stages = (
        chirpdft.cp_remover(),
        chirpdft.dechirper(),
        fft.fft_vcc(256, True, [1 / 16] * 256, False),
    )
    graph.connect(source, chirpdft.burst_sync(), estimator, *stages, equalizer, decoder)
    graph.connect((estimator, 1), (equalizer, 1))
    graph.connect((equalizer, 1), (decoder, 1))
    return decoder


def listen(samples, form=one_block, port="pdus", chunk=None, tags=None):
    graph, store = gr.top_block(), blocks.message_debug()
    samples = np.asarray(samples, np.complex64)
    source = flow.source(samples, tags=tags) if tags else flowgraph.ArraySource(samples)
    graph.msg_connect(form(graph, source), port, store, "store")
    flow.run(graph, chunk)
    return [pdu.unpack(store.get_message(index)) for index in range(store.num_messages())]


def payloads_in(samples, form=one_block, **options):
    return [data.tobytes() for _, data in listen(samples, form, **options)]


both_forms = pytest.mark.parametrize("form", [one_block, staged])


@both_forms
@pytest.mark.parametrize("level", [1e-4, 1, 1e4])
def test_bursts_back_to_back_from_the_first_sample_to_the_last(bursts, form, level):
    assert payloads_in(level * air.shift(np.concatenate(bursts), -1e5), form) == PAYLOADS


@both_forms
def test_results_do_not_depend_on_chunk_size(rng, bursts, form):
    samples = air.cross(rng, bursts[:3], air.paper, 1e-3)
    whole = listen(samples, form)
    assert [data.tobytes() for _, data in whole] == PAYLOADS[:3]
    for chunk in (3, 1000):
        for (meta, data), (wanted_meta, wanted) in zip(
            listen(samples, form, chunk=chunk), whole, strict=True
        ):
            assert (meta, data.tobytes()) == (
                pytest.approx(wanted_meta, rel=1e-3),
                wanted.tobytes(),
            )


@both_forms
def test_metadata_tells_the_truth(rng, mode, bursts, form):
    lead, burst = 12_345, bursts[2]
    times = np.arange(len(burst) + 50) / air.RATE
    padded = np.pad(burst, (0, 50))
    paths = padded * np.exp(2j * np.pi * 1000 * times) + 0.5 * np.roll(padded, 4) * np.exp(
        -2j * np.pi * 1500 * times
    )
    chip_power = 1.25 * 2 * np.mean(abs(burst) ** 2)
    samples = noisy(rng, air.shift(np.pad(paths, (lead, 0)), 77e3), chip_power / 10)
    tags = [
        flow.tag(0, "rx_time", (1, 0.0)),
        flow.tag(345, "rx_time", (1000, 0.999)),
        flow.tag(20_000, "rx_time", "junk"),
    ]
    ((meta, _),) = listen(samples, form, tags=tags)
    assert (meta["sequence"], meta["length"], meta["sample_offset"]) == (2, 700, lead)
    assert meta["rx_time"] == (1001, pytest.approx(12_000 / air.RATE - 0.001, abs=1e-9))
    assert meta["snr_db"] == pytest.approx(10, abs=1 if mode else 0.4)
    assert meta["freq_offset"] == pytest.approx(77e3 + 0.8 * 1000 - 0.2 * 1500, abs=30)
    assert meta["doppler_spread"] == pytest.approx(0.4 * 2500, abs=50)
    assert 20 * np.log10(meta["evm"]) == pytest.approx(-16, abs=1.2)  # 10 dB, despread by 4


def test_symbols_and_channel_ports_show_what_was_sent_and_what_it_met(rng, mode, bursts):
    count, each = {None: (38, 56), "ldpc-1/2": (33, 64), "ldpc-2/5": (41, 64)}[mode.get("coding")]
    samples = noisy(rng, 50 * np.convolve(bursts[0], [1, 0, 0, 0, 0.5j]), 0.01)
    ((_, symbols),) = listen(samples, port="symbols")
    assert len(symbols) == count * each
    assert abs(abs(symbols.view(np.float32)) - 0.5**0.5).max() < 0.1
    ((meta, taps),) = listen(samples, port="channel")
    taps = taps.reshape(3 + count, meta["num_taps"])
    first = abs(taps[0]).argmax()
    np.testing.assert_allclose(
        abs(taps[:, first]), 50 * np.sqrt(np.mean(abs(bursts[0]) ** 2)), rtol=0.03
    )
    np.testing.assert_allclose(taps[:, first + 2] / taps[:, first], 0.5j, atol=0.03)


@pytest.mark.parametrize("hertz", [0, 1234.5, 7e5, -1.9e6])
@pytest.mark.parametrize("over_signal_db", [0, 20])
def test_a_dc_offset_or_a_tone_costs_no_packet_and_causes_no_detection(
    rng, mode, hertz, over_signal_db
):
    payloads = [rng.bytes(100) for _ in range(10)]
    modulation = "qpsk" if mode is MODES["lead-in"] else "16qam"
    sent = modem.transmit(payloads, modulation=modulation, **mode)
    samples = np.append(air.cross(rng, sent, air.paper, 1e-4), noisy(rng, np.zeros(200_000), 1e-4))
    tone = air.shift(np.full(len(samples), np.std(sent[0]) * 10 ** (over_signal_db / 20)), hertz)
    heard = modem.receive(samples + tone)
    assert heard.payloads == payloads
    assert heard.detected <= 11


@both_forms
@pytest.mark.parametrize("step_db", [20, -20, 60])
def test_level_steps_between_adjacent_bursts(rng, bursts, form, step_db):
    stepped = np.concatenate(
        [burst * 10 ** (index % 2 * step_db / 20) for index, burst in enumerate(bursts)]
    )
    assert payloads_in(noisy(rng, air.paper(rng, np.pad(stepped, 20)), 1e-5), form) == PAYLOADS


@both_forms
@pytest.mark.parametrize("where", [300, 1500, 9000, -3000])
@pytest.mark.parametrize("missing", [1, 100, 2500])
def test_missing_samples_lose_only_their_burst(rng, bursts, form, where, missing):
    cut = np.delete(bursts[2], np.arange(where, where + missing))
    heard = payloads_in(noisy(rng, np.concatenate([*bursts[:2], cut, *bursts[3:]])), form)
    assert heard in (PAYLOADS, PAYLOADS[:2] + PAYLOADS[3:])


@both_forms
def test_a_long_burst_cut_off_hides_none_of_the_last_ones(mode, bursts, form):
    (long,) = modem.transmit([bytes(4096)], **mode)
    samples = np.concatenate([long[: 12_000 if mode else 5000], *bursts])
    assert payloads_in(samples, form) == PAYLOADS
    assert [meta["length"] for meta, _ in listen(samples, form, "failed")] == [4096]


def test_a_gap_cannot_join_one_header_to_the_next_payload(mode):
    first, second = modem.transmit([b"a" * 256, b"b" * 256], **mode)
    frame = modem.Frame(256, **mode)
    cut = 2 * (frame.preamble_len + frame.symbol_starts[frame.header_symbols]) + 16
    assert payloads_in(np.append(first[:cut], second[cut:])) == []


@both_forms
@pytest.mark.parametrize("poison", [np.nan, np.inf, 3e38, 1e11])
@pytest.mark.parametrize("where", [slice(200, 201), slice(1500, 1510), slice(9000, 30_000)])
def test_bad_values_lose_at_most_their_burst(rng, bursts, form, poison, where):
    spoiled = bursts[2].copy()
    spoiled[where] = poison
    heard = payloads_in(np.concatenate([*bursts[:2], spoiled, *bursts[3:]]), form)
    assert heard in (PAYLOADS, PAYLOADS[:2] + PAYLOADS[3:])


@pytest.mark.parametrize("version", [1, 2])
def test_a_corrupt_header_is_counted_and_costs_nothing_else(rng, version):
    bursts = modem.transmit(PAYLOADS, frame_version=version)
    corrupt = bursts[0].copy()
    corrupt[1100:3000] = 0.4 * dense.gaussian(rng, 1900)
    heard = modem.receive(np.concatenate([corrupt, bursts[0][:1100], *bursts[1:]]))
    assert (heard.detected, heard.header_ok, heard.payloads) == (7, 5, PAYLOADS[1:])


def test_noise_and_other_systems_deliver_nothing(rng):
    ofdm = np.concatenate(
        [np.pad(each, (0, 500)) for each in stock_ofdm.transmit([rng.bytes(100)] * 50)]
    )
    sweeps = np.tile(np.exp(-1j * np.pi * (np.arange(512) - 256) ** 2 / 1024), 200)
    (other,) = modem.transmit([bytes(1000)], fft_len=128, dft_len=32)
    heard = modem.receive(
        np.concatenate([ofdm, sweeps, other, np.zeros(10**5), dense.gaussian(rng, 5 * 10**6)])
    )
    assert (heard.header_ok, heard.packets) == (0, [])
    assert heard.detected <= 2


def test_a_stage_skips_and_counts_a_malformed_or_cut_burst():
    good = {
        "sequence": 0,
        "length": 1,
        "modulation": "qpsk",
        "coding": "1/2",
        "freq_offset": 0.0,
        "noise_var": 0.1,
    }
    values = [
        7,
        {**good, "length": 10**9},
        {**good, "coding": "turbo"},
        {**good, "frame_version": 2**32 + 1},
        good,
        good,
    ]
    tags = [flow.tag(10 * index, "burst", value) for index, value in enumerate(values)]
    estimator = chirpdft.channel_estimator()
    chips, _ = flow.through(flow.source(np.ones(5000, complex), tags=tags), estimator, outputs="cc")
    assert (estimator.skipped(), len(chips.data())) == (5, 4 * 272)
    assert pmt.to_python(chips.tags()[0].value)["length"] == 1


@pytest.mark.parametrize("chips", [-4, -3, 2, 3, 4])
def test_the_two_chirps_may_arrive_by_different_paths(rng, bursts, chips):
    burst = np.pad(bursts[0], 20)
    handover = np.clip((np.arange(len(burst)) - 530) / 100, 0, 1)
    samples = (1 - handover) * burst + handover * np.roll(burst, 2 * chips)
    assert payloads_in(noisy(rng, samples)) == PAYLOADS[:1]


COPY = 2 * (5 * 272 + 4 * 32)  # samples in a preamble, a header and its pilot blocks


@both_forms
@pytest.mark.parametrize("gone", [(), (0,), (1,), (2,), (0, 1), (0, 2), (1, 2)], ids=str)
def test_any_one_header_of_a_lead_in_gives_the_packet_once(rng, form, gone):
    bursts = modem.transmit(PAYLOADS[3:], **MODES["lead-in"])
    for copy in gone:
        bursts[1][16 + copy * COPY :][: COPY - 64] = 0
    heard = listen(noisy(rng, np.concatenate(bursts)), form)
    assert [data.tobytes() for _, data in heard] == PAYLOADS[3:]
    assert (heard[1][0]["preambles"], heard[1][0]["sample_offset"]) == (3, len(bursts[0]))


@both_forms
@pytest.mark.parametrize("missing", [7, 1000, COPY])
def test_samples_missing_from_a_lead_in_double_nothing_and_hide_nothing(rng, form, missing):
    bursts = modem.transmit(PAYLOADS[3:], **MODES["lead-in"])
    bursts[1] = np.delete(bursts[1], np.arange(missing) + COPY + 100)
    assert payloads_in(noisy(rng, np.concatenate(bursts)), form) in (PAYLOADS[3:], PAYLOADS[3::2])


def test_a_burst_cut_off_in_its_lead_in_hides_no_other():
    (cut,), (whole,) = modem.transmit([b"cut"], **MODES["lead-in"]), modem.transmit([b"whole"])
    assert payloads_in(np.append(cut[: COPY + 100], whole)) == [b"whole"]


def test_a_recording_may_start_within_a_lead_in():
    (burst,) = modem.transmit([b"late"], **MODES["lead-in"])
    assert payloads_in(burst[COPY + 700 :]) == [b"late"]
