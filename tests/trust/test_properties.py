# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block, at seeded random shapes, chunk sizes and tag positions."""

import dense
import flow
import numpy as np
import pmt
import pytest
import rigs
from gnuradio import chirpdft, gr
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.modem import pdu

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.chirpdft.WaveformWarning")


@pytest.fixture(params=range(12))
def rng(request):
    """Seeds take turns on the instruction sets."""
    targets = chirpdft.simd_targets()
    chirpdft.set_simd_target(targets[request.param % len(targets)])
    yield np.random.default_rng(request.param)
    chirpdft.set_simd_target(targets[0])


def between(rng, low, high):
    return int(rng.integers(low, high + 1))


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def any_chunk(rng):
    return pick(rng, [None, between(rng, 1, 9), between(rng, 10, 3000)])


def any_waveform(rng, kinds=chirpdft.KINDS):
    kind, dft_len, sf = pick(rng, kinds), between(rng, 1, 24), between(rng, 1, 5)
    rate = rng.uniform(-1, 1) if kind == "chirped" else None
    return chirpdft.Waveform(
        kind, sf * dft_len, dft_len, between(rng, 4, 20), rate, comb_offset=between(rng, 0, sf - 1)
    )


def check_block(rng, block, given, wanted, second=None, tolerance=1e-4):
    """`given` and `wanted` have a row for each symbol. Tags must keep their symbol and order."""
    signatures = block.input_signature(), block.output_signature()
    in_vlen, out_vlen = (max(1, each.sizeof_stream_item(0) // 8) for each in signatures)
    in_len, out_len = given.shape[1] // in_vlen, wanted.shape[1] // out_vlen
    places = np.unique(rng.integers(0, len(given) * in_len, 20))
    unfinished = given[0, : in_vlen * between(rng, 0, in_len - 1)]
    source = flow.source(np.append(given, unfinished), in_vlen, map(flow.tag, places.tolist()))
    kind = "c" if np.iscomplexobj(wanted) else "f"
    sink = flow.through(source, block, second=second, outputs=kind, chunk=any_chunk(rng))

    assert flow.data(sink).size == wanted.size
    assert dense.relative_error(flow.data(sink), wanted.ravel()) < tolerance
    assert [pmt.to_long(tag.value) for tag in sink.tags()] == places.tolist()
    moved = np.array(flow.offsets(sink))
    np.testing.assert_array_equal(moved // out_len, places // in_len)
    assert not (moved % out_len)[places % in_len == 0].any()


def test_each_stage_is_its_matrix(rng):
    wf, count = any_waveform(rng, ["chirped"]), between(rng, 1, 70)
    n, m, cp_len = wf.fft_len, wf.dft_len, wf.cp_len
    dft, comb = np.fft.fft(np.eye(m), norm="ortho"), np.eye(n)[wf.comb_offset :: wf.sf]
    chirp = np.diag(np.exp(1j * np.pi * wf.chirp_rate * np.arange(n) ** 2))
    for block, matrix in [
        (chirpdft.dft_spreader(m), dft),
        (chirpdft.dft_despreader(m), dft.conj()),
        (chirpdft.subcarrier_mapper(n, m, wf.comb_offset), comb),
        (chirpdft.subcarrier_demapper(n, m, wf.comb_offset), comb.T),
        (chirpdft.chirper(n, wf.chirp_rate), chirp),
        (chirpdft.dechirper(n, wf.chirp_rate), chirp.conj()),
        (chirpdft.cp_adder(n, cp_len), np.eye(n)[:, np.arange(-cp_len, n) % n]),
        (chirpdft.cp_remover(n, cp_len), np.eye(cp_len + n)[:, cp_len:]),
    ]:
        given = dense.gaussian(rng, count, len(matrix))
        check_block(rng, block, given, given @ matrix)


def test_the_modulator_is_its_matrix(rng):
    wf = any_waveform(rng)
    x = dense.gaussian(rng, between(rng, 1, 70), wf.dft_len)
    check_block(rng, chirpdft.modulator(**wf.parameters), x, x @ dense.with_prefix(wf, wf.cp_len).T)


@pytest.mark.parametrize("name", ["demodulator", "lmmse_equalizer"])
def test_the_receivers_are_their_kernel(rng, name):
    staged = name == "lmmse_equalizer"
    wf = any_waveform(rng, chirpdft.KINDS[: 2 if staged else None])
    count, num_taps = between(rng, 1, 40), between(rng, 1, 5)
    given, taps = (
        dense.gaussian(rng, count, wf.symbol_len),
        dense.gaussian(rng, count, num_taps, wf.symbol_len),
    )
    r = given[:, wf.cp_len :]
    wanted, _ = wf.lmmse(r, taps[..., wf.cp_len :], 0.5, unbiased=False)
    if staged:
        dechirp = np.exp(-1j * np.pi * (wf.chirp_rate or 0) * np.arange(wf.fft_len) ** 2)
        given = np.fft.fft(r * dechirp, norm="ortho")
    block = getattr(chirpdft, name)(
        **wf.parameters, num_taps=num_taps, noise_var=0.5, unbiased=False
    )
    check_block(rng, block, given, wanted, flow.source(taps.swapaxes(1, 2), num_taps), 1e-3)


def test_the_mappers_are_their_constellation(rng):
    points = chirpdft.Constellation(pick(rng, chirpdft.MODULATIONS))
    bits = rng.integers(0, 2, (between(rng, 1, 500), points.bits_per_symbol), np.uint8)
    check_block(rng, chirpdft.symbol_mapper(points.modulation), bits, points.map(bits))
    heard, var = dense.gaussian(rng, len(bits), 1), rng.uniform(0.1, 1, (len(bits), 1))
    demapper = chirpdft.symbol_demapper(points.modulation)
    check_block(rng, demapper, heard, points.soft_bits(heard, var), flow.source(var))


def test_the_channel_block_is_its_kernel(rng):
    config = {
        "model": pick(rng, chirpdft.CHANNEL_MODELS[1:]),
        "noise_var": rng.random(),
        "redraw_len": between(rng, 0, 400),
        "seed": between(rng, 0, 2**62),
    }
    given = dense.gaussian(rng, between(rng, 1, 3000), 1)
    wanted = chirpdft.Channel(**config).apply(given)
    check_block(rng, chirpdft.delay_doppler_channel(**config), given, wanted)


def test_the_amplifier_block_is_its_kernel(rng):
    oversampling = between(rng, 1, 4)
    length = between(rng, 1, 50) if oversampling > 1 else 1
    config = {
        "model": pick(rng, ["clip", "rapp"]),
        "oversampling": oversampling,
        "symbol_len": length,
    }
    given = dense.gaussian(rng, between(rng, 1, 100), length)
    check_block(rng, chirpdft.amplifier(**config), given, chirpdft.Amplifier(**config).apply(given))


def any_numerology(rng):
    spacing, sf = between(rng, 2, 8), between(rng, 1, 6)
    dft_len = 2 * spacing * between(rng, -(-32 // spacing), 64 // spacing)
    return {
        "samples_per_chip": between(rng, 2, 8),
        "fft_len": sf * dft_len,
        "dft_len": dft_len,
        "cp_len": between(rng, 4, 16),
        "pilot_spacing": spacing,
    }


@pytest.mark.parametrize("form", [rigs.one_block, rigs.staged])
@pytest.mark.parametrize("version", [1, 2])
def test_packets_make_the_round_trip(rng, version, form):
    numerology = any_numerology(rng)
    modulations, codings = rigs.V1_MODULATIONS, rigs.V1_CODINGS
    if version == 2:
        modulations = chirpdft.MODULATIONS
        codings = [each for each in chirpdft.CODINGS if each not in ("1/2", "3/4")]
    frame = {"modulation": pick(rng, modulations), "coding": pick(rng, codings)}
    frame["frame_version"] = version
    payloads = [rng.bytes(int(2 ** rng.uniform(0, 10))) for _ in range(3)]
    graph, sender = gr.top_block(), chirpdft.packet_tx(**numerology, **frame)
    inbox = rigs.Inbox(graph, form(graph, sender, **numerology))
    for payload in payloads:
        pdu.post(sender, payload)
    pdu.finish(sender)
    flow.run(graph, between(rng, 50, 5000))

    assert inbox.payloads() == payloads
    start = 0
    for sequence, (meta, payload) in enumerate(inbox.packets()):
        assert meta.items() >= {**frame, "sequence": sequence, "length": len(payload)}.items()
        assert abs(meta["sample_offset"] - start) <= 1
        start += sender.burst_samples(len(payload))


@pytest.mark.parametrize("form", [rigs.one_block, rigs.staged])
def test_a_burst_takes_its_time_from_the_last_tag_before_it(rng, form):
    (burst,) = modem.transmit([b"when"])
    start = between(rng, 100, 5000)
    samples = np.pad(burst, (start, 100))
    before, after = between(rng, 1, start), between(rng, start + 100, len(samples) - 1)
    tags = [
        flow.tag(place, "rx_time", (seconds, 0.5))
        for place, seconds in [(0, 1), (before, 2), (after, 3)]
    ]
    graph = gr.top_block()
    inbox = rigs.Inbox(graph, form(graph, flow.source(samples, tags=tags)))
    flow.run(graph, any_chunk(rng))
    ((meta, _),) = inbox.packets()
    assert sum(meta["rx_time"]) == pytest.approx(2.5 + (start - before) / 7.68e6, abs=2e-7)
