# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC code in gr-fec's blocks, with none of our own."""

import time

import flow
import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, fec, gr
from gnuradio.chirpdft import Ldpc, ldpc_decoder_make, ldpc_encoder_make
from numpy.testing import assert_array_equal

SIZES = (1024, 2048)


@pytest.fixture
def bits(rng):
    return rng.integers(0, 2, (8, SIZES[0]), np.uint8)


def noisy(rng, coded, sigma=0.7):
    return 2.0 * coded - 1 + sigma * rng.standard_normal(coded.shape)


def bytes_from(*chain):
    return flow.data(flow.through(*chain, outputs="b"))


def decoded(soft, *sizes, **options):
    decoder = fec.extended_decoder(ldpc_decoder_make(*sizes, **options), None)
    return bytes_from(flow.source(soft), decoder).reshape(len(soft), -1)


def answers(block, vectors):
    """What an asynchronous block makes of each PDU."""
    graph, sink = gr.top_block(), blocks.message_debug()
    graph.msg_connect(block, "out", sink, "store")
    for vector in vectors:
        block.to_basic_block()._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.to_pmt(vector)))
    graph.start()
    deadline = time.monotonic() + 30
    while sink.num_messages() < len(vectors) and time.monotonic() < deadline:
        time.sleep(0.005)
    graph.stop()
    graph.wait()
    return [pmt.to_python(pmt.cdr(sink.get_message(i))) for i in range(sink.num_messages())]


@pytest.mark.parametrize(("threading", "count"), [(None, 1), ("ordinary", 2), ("capillary", 4)])
@pytest.mark.parametrize(
    ("config", "rv"), [(SIZES, 0), ((333, 1002, 1, 6), 3), ((8448, 25344), 0)], ids=str
)
def test_the_extended_blocks(rng, config, rv, threading, count):
    bits = rng.integers(0, 2, (4, config[0]), np.uint8)
    coded = Ldpc(*config).encode(bits, rv).ravel()
    encoders = [ldpc_encoder_make(*config, rv=rv) for _ in range(count)]
    decoders = [ldpc_decoder_make(*config, rv=rv) for _ in range(count)]
    encoder = fec.extended_encoder(encoders, threading, "11")
    assert_array_equal(bytes_from(flow.source(bits), encoder), coded)
    decoder = fec.extended_decoder(decoders, threading)
    assert_array_equal(bytes_from(flow.source(noisy(rng, coded)), decoder), bits.ravel())


@pytest.mark.parametrize("scale", [1e-20, 1e-3, 1, 127, 1e20])
def test_soft_values_may_have_any_scale(rng, bits, scale):
    soft = scale * noisy(rng, Ldpc(*SIZES).encode(bits), 0.78)
    soft[:, 5], soft[:, 900] = np.nan, np.inf
    assert_array_equal(decoded(soft, *SIZES), bits)


@pytest.mark.parametrize("make", [digital.constellation_bpsk, digital.constellation_qpsk])
def test_with_a_stock_constellation(rng, bits, make):
    points = make()
    width, size = points.bits_per_symbol(), abs(points.points()[0].real)
    sender = [
        fec.extended_encoder(ldpc_encoder_make(*SIZES), None, "11"),
        blocks.pack_k_bits_bb(width),
        digital.constellation_encoder_bc(points),
    ]
    sent = flow.data(flow.through(flow.source(bits), *sender))
    heard = sent + 0.7 * size * rng.standard_normal((len(sent), 2)) @ [1, 1j]
    receiver = [
        digital.constellation_soft_decoder_cf(points),
        fec.extended_decoder(ldpc_decoder_make(*SIZES), None),
    ]
    assert_array_equal(bytes_from(flow.source(heard), *receiver), bits.ravel())


def test_llr_scale_and_iterations_reach_the_decoder(rng, bits):
    code = Ldpc(*SIZES)
    soft = noisy(rng, code.encode(bits), 0.9).astype(np.float32)
    wanted = code.decode(2 * soft, iterations=3)[0]
    assert (wanted != bits).any()
    assert_array_equal(decoded(soft, *SIZES, iterations=3, llr_scale=2), wanted)


def test_the_tagged_blocks(rng, bits):
    def packets(rows):
        length = rows.shape[1]
        return flow.source(
            rows, tags=[flow.tag(i, "n", length) for i in range(0, rows.size, length)]
        )

    coded = Ldpc(*SIZES).encode(bits)
    encoder = fec.extended_tagged_encoder(ldpc_encoder_make(*SIZES), "11", "n")
    assert_array_equal(bytes_from(packets(bits), encoder), coded.ravel())
    decoder = fec.extended_tagged_decoder(ldpc_decoder_make(*SIZES), lentagname="n")
    sink = flow.through(packets(noisy(rng, coded)), decoder, outputs="b")
    assert_array_equal(flow.data(sink), bits.ravel())
    assert flow.offsets(sink) == list(range(0, bits.size, SIZES[0]))


@pytest.mark.parametrize("packed", [False, True])
def test_the_asynchronous_blocks(rng, bits, packed):
    form = (lambda rows: np.packbits(rows, -1)) if packed else np.asarray
    coded = Ldpc(*SIZES).encode(bits)
    encoder = fec.async_encoder(ldpc_encoder_make(*SIZES), packed, False, False)
    assert_array_equal(answers(encoder, form(bits)), form(coded))
    decoder = fec.async_decoder(ldpc_decoder_make(*SIZES), packed, False)
    assert_array_equal(answers(decoder, noisy(rng, coded).astype(np.float32)), form(bits))


def test_a_rate_that_rounds_down_loses_no_byte(rng):
    bits = rng.integers(0, 2, (1, 1024), np.uint8)
    soft = (2.0 * Ldpc(1024, 2576).encode(bits) - 1).astype(np.float32)
    decoder = fec.async_decoder(ldpc_decoder_make(1024, 2576), True, False)
    assert_array_equal(answers(decoder, soft), np.packbits(bits, -1))


def test_a_packet_of_another_length_is_cut_or_filled_with_zeros_and_logged(rng, capfd):
    bits = rng.integers(0, 2, 2 * SIZES[0], np.uint8)
    encoder = fec.async_encoder(ldpc_encoder_make(*SIZES), True, False, False)
    short, long = answers(encoder, [np.packbits(bits[:64]), np.packbits(bits)])
    code = Ldpc(*SIZES)
    assert_array_equal(short, np.packbits(code.encode(np.pad(bits[:64], (0, SIZES[0] - 64)))))
    assert_array_equal(long, np.packbits(code.encode(bits[: SIZES[0]])))
    assert "is of 64 bits" in "".join(capfd.readouterr())


def test_the_decoder_lets_gr_fec_check_a_long_packet_against_its_mtu():
    assert ldpc_decoder_make(*SIZES).set_frame_size(100 * SIZES[0])
