# SPDX-License-Identifier: GPL-3.0-or-later
"""The staged chain, the fused chain and the dense equations agree."""

import os
import subprocess
import sys

import dense
import flow
import numpy as np
import pytest
from gnuradio import blocks, chirpdft, fft, gr
from gnuradio.chirpdft import Waveform


def unitary_fft(size, forward):
    return fft.fft_vcc(size, forward, [size**-0.5] * size, False)


def staged(wf, **equalizer):
    n, m, rate = wf.fft_len, wf.dft_len, wf.parameters["chirp_rate"] or 0
    sender = [
        chirpdft.dft_spreader(m),
        chirpdft.subcarrier_mapper(n, m, wf.comb_offset),
        unitary_fft(n, forward=False),
        chirpdft.chirper(n, rate),
        chirpdft.cp_adder(n, wf.cp_len),
    ]
    receiver = [
        chirpdft.cp_remover(n, wf.cp_len),
        chirpdft.dechirper(n, rate),
        unitary_fft(n, forward=True),
        chirpdft.lmmse_equalizer(**wf.parameters, **equalizer),
    ]
    return sender, receiver


def fused(wf, **equalizer):
    return [chirpdft.modulator(**wf.parameters)], [
        chirpdft.demodulator(**wf.parameters, **equalizer)
    ]


def run_link(form, wf, x, paths=3, chunk=None, tags=(), unbiased=True):
    sender, receiver = form(wf, num_taps=paths, noise_var=0.01, unbiased=unbiased)
    channel = chirpdft.delay_doppler_channel(paths=paths, noise_var=0.01, redraw_len=wf.symbol_len)
    chain = flow.source(x, tags=tags), *sender, channel, *receiver
    return flow.through(*chain, second=(channel, 1), outputs="cf", chunk=chunk)


def reference_channel(wf, x, paths):
    channel = chirpdft.Channel(paths=paths, noise_var=0.01, redraw_len=wf.symbol_len)
    r, taps = channel.apply_with_taps(x @ dense.with_prefix(wf, wf.cp_len).T)
    return r[..., wf.cp_len :], taps[..., wf.cp_len :]


SPREAD = [
    Waveform(),
    Waveform("dft-s-ofdm"),
    Waveform("dft-s-ofdm", 48, 12, 2, comb_offset=3, receiver="all"),
    Waveform("chirped", 45, 15, 5, 0.027, comb_offset=1),
    Waveform("chirped", 8, 1, 9),
    Waveform("chirped", 12, 12, 2),
]
PRECODED = [Waveform(kind, 64, 16) for kind in ("ofdm", "afdm", "otfs")]


@pytest.mark.parametrize("unbiased", [True, False])
@pytest.mark.parametrize(
    ("form", "wf"), [(staged, wf) for wf in SPREAD] + [(fused, wf) for wf in SPREAD + PRECODED]
)
def test_chain_gives_the_dense_estimate(rng, form, wf, unbiased):
    x = dense.gaussian(rng, 35, wf.dft_len)
    got_x, got_var = (
        flow.data(sink).reshape(x.shape) for sink in run_link(form, wf, x, unbiased=unbiased)
    )
    r, taps = reference_channel(wf, x, 3)
    for i in (0, 17, 34):
        wanted_x, wanted_var = dense.lmmse(wf, r[i], taps[i], 0.01, unbiased)
        assert dense.relative_error(got_x[i], wanted_x) < 1e-3
        assert dense.relative_error(got_var[i], wanted_var) < 1e-3


@pytest.mark.parametrize("form", [staged, fused])
@pytest.mark.parametrize("chunk", [1, 7, 100])
def test_small_scheduler_chunks_change_nothing(rng, form, chunk):
    wf, x = Waveform(fft_len=24, dft_len=6, cp_len=3), dense.gaussian(rng, 50, 6)
    np.testing.assert_array_equal(
        flow.data(run_link(form, wf, x, chunk=chunk)[0]), flow.data(run_link(form, wf, x)[0])
    )


@pytest.mark.parametrize("form", [staged, fused])
@pytest.mark.parametrize(
    ("n", "m", "paths"), [(16384, 4096, 64), (16384, 1, 3), (15625, 15625, 2), (3, 1, 64)]
)
def test_extreme_sizes_need_no_buffer_setting(rng, form, n, m, paths):
    wf, x = Waveform(fft_len=n, dft_len=m, cp_len=63), dense.gaussian(rng, 3, m)
    r, taps = chirpdft.Channel(
        paths=paths, noise_var=0.01, redraw_len=wf.symbol_len
    ).apply_with_taps(wf.modulate(x))
    wanted = wf.lmmse(r[:, 63:], taps[..., 63:], 0.01)[0]
    assert dense.relative_error(flow.data(run_link(form, wf, x, paths)[0]), wanted.ravel()) < 1e-3


def test_state_may_come_from_a_block_whose_buffer_is_smaller_than_a_symbol(rng):
    wf, x = Waveform(fft_len=4096, dft_len=1024, cp_len=63), dense.gaussian(rng, 2, 1024)
    state = blocks.vector_source_c([1] + [0] * 63, True, 64)
    sender, receiver = staged(wf, num_taps=64, noise_var=0)
    assert (
        dense.relative_error(
            flow.data(flow.through(flow.source(x), *sender, *receiver, second=state)), x.ravel()
        )
        < 1e-5
    )


def test_conventional_stages_undo_the_transmitter(rng):
    x = dense.gaussian(rng, 5 * 15)
    mapped = flow.through(
        flow.source(x), chirpdft.dft_spreader(15), chirpdft.subcarrier_mapper(45, 15, 2)
    )
    np.testing.assert_allclose(
        flow.data(mapped).reshape(5, 45)[:, 2::3],
        np.fft.fft(x.reshape(5, 15), norm="ortho"),
        atol=1e-6,
    )
    back = flow.through(
        flow.source(flow.data(mapped), 45),
        chirpdft.subcarrier_demapper(45, 15, 2),
        chirpdft.dft_despreader(15),
    )
    np.testing.assert_allclose(flow.data(back), x, atol=1e-6)


@pytest.mark.parametrize(
    "wf", [Waveform(), Waveform("chirped", 12, 12, 2), Waveform("chirped", 45, 15, 5)]
)
def test_tags_come_back_to_their_data_symbols(rng, wf):
    x = dense.gaussian(rng, 40, wf.dft_len)
    places = sorted(
        {0, wf.dft_len - 1, wf.dft_len, x.size - 1, *map(int, rng.integers(0, x.size, 50))}
    )
    tags = [flow.tag(place) for place in places]
    for sink in run_link(fused, wf, x, tags=tags, chunk=300):
        assert flow.offsets(sink) == places
    starts = [place - place % wf.dft_len for place in places]
    assert flow.offsets(run_link(staged, wf, x, tags=tags)[0]) == starts


def test_burst_tags_mark_the_first_and_last_sample():
    sink = flow.through(
        flow.source(np.ones(192, complex), tags=[flow.tag(64), flow.tag(191)]), chirpdft.modulator()
    )
    assert flow.offsets(sink) == [272, 3 * 272 - 1]


@pytest.mark.parametrize("modulation", chirpdft.MODULATIONS)
def test_mapping_blocks_match_the_constellation_and_keep_tags(rng, modulation):
    constellation = chirpdft.Constellation(modulation)
    bits, var = (
        rng.integers(0, 2, 600, np.uint8),
        rng.uniform(0.1, 1, 600 // constellation.bits_per_symbol),
    )
    chain = (
        flow.source(bits, tags=[flow.tag(120)]),
        chirpdft.symbol_mapper(modulation),
        chirpdft.symbol_demapper(modulation),
    )
    sink = flow.through(*chain, second=flow.source(var), outputs="f")
    np.testing.assert_array_equal(
        flow.data(sink), constellation.soft_bits(constellation.map(bits), var)
    )
    np.testing.assert_array_equal(flow.data(sink) > 0, bits)
    assert flow.offsets(sink) == [120]


def test_channel_block_follows_its_setters_while_running():
    channel = chirpdft.delay_doppler_channel(gains=[1], dopplers=[1000])

    class Steer(gr.sync_block):
        def __init__(self):
            super().__init__("steer", [np.complex64], [np.complex64])

        def work(self, inputs, outputs):
            channel.set_dopplers([-38_400])
            channel.set_noise_var(1e-4)
            outputs[0][:] = inputs[0]
            return len(outputs[0])

    steer = Steer()
    y = flow.data(flow.through(flow.source(np.ones(200_000, complex)), channel, steer, chunk=1000))
    assert np.angle(y[1] / y[0]) == pytest.approx(2 * np.pi / 3840, rel=1e-3)
    steady = y[-50_000:] * np.exp(2j * np.pi * 0.01 * np.arange(50_000))
    assert np.var(steady) == pytest.approx(1e-4, rel=0.05)


@pytest.mark.parametrize(
    ("block", "parameters", "words"),
    [
        ("modulator", {"chirp_rate": 2 / 256}, "loses diversity"),
        ("lmmse_equalizer", {"chirp_rate": 0}, "loses diversity"),
        ("demodulator", {"cp_len": 1}, "prefix is shorter than the channel"),
    ],
)
def test_blocks_log_their_warnings(capfd, block, parameters, words):
    getattr(chirpdft, block)()
    assert words not in "".join(capfd.readouterr())
    getattr(chirpdft, block)(**parameters)
    assert words in "".join(capfd.readouterr())


@pytest.mark.parametrize("chunk", [None, 5])
@pytest.mark.parametrize(
    ("block", "detector", "antennas", "users"),
    [
        ("demodulator", "ep", 2, 4),
        ("demodulator", "psp", 1, 2),
        ("lmmse_equalizer", "lmmse", 3, 1),
        ("lmmse_equalizer", "ep", 2, 2),
    ],
)
def test_ports_for_antennas_and_users_give_the_detectors_result(
    rng, block, detector, antennas, users, chunk
):
    wf, counts = Waveform(fft_len=32, dft_len=8, cp_len=4), {"antennas": antennas, "users": users}
    r, taps = dense.gaussian(rng, 40, antennas, 36), dense.gaussian(rng, 40, antennas, users, 3, 36)
    receiver = getattr(chirpdft, block)(**wf.parameters, **counts, detector=detector, noise_var=1)
    graph = gr.top_block()
    for antenna in range(antennas):
        front = staged(wf)[1][:-1] if block == "lmmse_equalizer" else []
        graph.connect(flow.source(r[:, antenna]), *front, (receiver, antenna))
    for index, (antenna, user) in enumerate(np.ndindex(antennas, users)):
        graph.connect(
            flow.source(taps[:, antenna, user].swapaxes(1, 2), 3), (receiver, antennas + index)
        )
    sinks = [make() for make in (blocks.vector_sink_c, blocks.vector_sink_f) for _ in range(users)]
    for port, sink in enumerate(sinks):
        graph.connect((receiver, port), sink)
    flow.run(graph, chunk)
    x, var = chirpdft.Detector(wf, detector, **counts).estimate(r[..., 4:], taps[..., 4:], 1)
    for sink, wanted in zip(sinks, [*x.swapaxes(0, 1), *var.swapaxes(0, 1)], strict=True):
        assert dense.relative_error(flow.data(sink), wanted.ravel()) < 1e-4


@pytest.mark.parametrize("paths", [1, 2, 3, 4, 5])
def test_the_state_port_carries_each_samples_taps_in_and_out(simd_target, rng, paths):
    wf, x = Waveform(fft_len=45, dft_len=15, cp_len=4), dense.gaussian(rng, 7, 15)
    channel = chirpdft.delay_doppler_channel(paths=paths, noise_var=0.01, redraw_len=49)
    _, state = flow.through(
        flow.source(x), chirpdft.modulator(**wf.parameters), channel, outputs="cc"
    )
    r, taps = reference_channel(wf, x, paths)
    np.testing.assert_array_equal(
        flow.data(state).reshape(7, 49, paths)[:, 4:], taps.swapaxes(1, 2)
    )
    assert (
        dense.relative_error(
            flow.data(run_link(fused, wf, x, paths)[0]), wf.lmmse(r, taps, 0.01)[0].ravel()
        )
        < 1e-5
    )


def test_our_dfts_leave_the_stock_ffts_saved_wisdom_usable(tmp_path):
    start = "from gnuradio import chirpdft, fft; "
    for first in ("", "chirpdft.dft_spreader(); "):
        code = start + first + "fft.fft_vcc(64, True, [], False)"
        environment = {**os.environ, "HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", code], env=environment, capture_output=True, text=True
        )
        assert (done.returncode, "wisdom" in done.stdout + done.stderr) == (0, False)
