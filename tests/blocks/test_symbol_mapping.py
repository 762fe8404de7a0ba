# SPDX-License-Identifier: GPL-3.0-or-later
"""The mappers beside gr-digital's constellations and gr-fec's decoder."""

import dense
import flow
import numpy as np
import pytest
from gnuradio import blocks, chirpdft, digital, fec, gr

STOCK = {
    "bpsk": digital.constellation_bpsk,
    "qpsk": digital.constellation_qpsk,
    "8psk": digital.constellation_8psk,
    "16qam": digital.constellation_16qam,
    "32psk": lambda: digital.psk_constellation(32),
    "256qam": lambda: digital.qam_constellation(256),
}


@pytest.mark.parametrize("name", STOCK)
def test_the_mapper_agrees_with_the_stock_encoder(rng, name):
    stock = STOCK[name]().base()
    bits = rng.integers(0, 2, 500 * stock.bits_per_symbol(), np.uint8)
    theirs = blocks.pack_k_bits_bb(stock.bits_per_symbol()), digital.constellation_encoder_bc(stock)
    assert (
        flow.through(flow.source(bits), chirpdft.symbol_mapper(stock)).data()
        == flow.through(flow.source(bits), *theirs).data()
    )


@pytest.mark.parametrize("name", STOCK)
def test_soft_bits_of_a_stock_constellation_are_max_log(rng, simd_target, name):
    stock = STOCK[name]()
    symbols, var = dense.gaussian(rng, 333), rng.uniform(0.1, 1, 333)
    demapper = chirpdft.symbol_demapper(stock, scale=3)
    soft = flow.data(
        flow.through(flow.source(symbols), demapper, second=flow.source(var), outputs="f")
    )
    cost = abs(symbols[:, None] - np.array(stock.points())) ** 2 / var[:, None]
    ones = np.arange(stock.arity()) >> np.arange(stock.bits_per_symbol())[::-1, None] & 1 == 1
    wanted = np.stack([cost[:, ~each].min(1) - cost[:, each].min(1) for each in ones], 1)
    np.testing.assert_allclose(soft, 3 * wanted.ravel(), atol=1e-3)


def test_our_own_constellation_serves_as_an_object(rng):
    ours, bits = chirpdft.Constellation("16qam"), rng.integers(0, 2, 400, np.uint8)
    mapped = flow.through(flow.source(bits), chirpdft.symbol_mapper(ours))
    np.testing.assert_array_equal(flow.data(mapped), ours.map(bits))


@pytest.mark.parametrize(
    ("points", "dimensions", "words"),
    [([1, 1j, -1], 1, "3 points"), ([1, 1, -1, -1], 2, "dimensions")],
)
def test_a_constellation_that_cannot_serve_is_refused(points, dimensions, words):
    stock = digital.constellation_calcdist(points, [], 1, dimensions)
    for block in (chirpdft.symbol_mapper, chirpdft.symbol_demapper):
        with pytest.raises(ValueError, match=words):
            block(stock)


def viterbi_errors(bits, symbols, var, scale):
    code = fec.cc_decoder.make(1024, 7, 2, [109, 79], 0, -1, fec.CC_TAILBITING, False)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    demapper = chirpdft.symbol_demapper("qpsk", scale)
    graph.connect(
        flow.source(symbols), demapper, fec.extended_decoder(code, None, None, "11"), sink
    )
    if var is not None:
        graph.connect(flow.source(var), (demapper, 1))
    flow.run(graph)
    assert len(sink.data()) > 0.99 * len(bits)
    return np.sum(flow.data(sink) != bits[: len(sink.data())])


@pytest.mark.parametrize(("fading", "ebn0_db", "most"), [(False, 2, 1.15), (True, 5, 0.1)])
def test_with_fec_scale_variances_cost_nothing_in_noise_and_gain_in_fading(
    rng, fading, ebn0_db, most
):
    bits = rng.integers(0, 2, 200 * 1024, np.uint8)
    code = fec.cc_encoder_make(1024, 7, 2, [109, 79], 0, fec.CC_TAILBITING, False)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    encoder = fec.extended_encoder(code, None, "11")
    graph.connect(flow.source(bits), encoder, chirpdft.symbol_mapper("qpsk"), sink)
    flow.run(graph)
    count = len(sink.data())
    var = 10 ** (-ebn0_db / 10) / (
        abs(dense.gaussian(rng, count)) ** 2 if fading else np.ones(count)
    )
    symbols = flow.data(sink) + np.sqrt(var) * dense.gaussian(rng, count)
    without = viterbi_errors(bits, symbols, None, 0.5)
    scaled = viterbi_errors(bits, symbols, var, chirpdft.FEC_SCALE)
    assert scaled < most * without
    assert scaled < 0.8 * viterbi_errors(bits, symbols, var, 1)
