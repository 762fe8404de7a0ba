# SPDX-License-Identifier: GPL-3.0-or-later
import time

import flow
import numpy as np
import pmt
import pytest
import rigs
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.modem import pdu
from gnuradio.filter import firdes
from scipy import signal


def send(sender, messages, chunk=None):
    graph, sink, refused = gr.top_block(), blocks.vector_sink_c(), blocks.message_debug()
    graph.connect(sender, sink)
    graph.msg_connect(sender, "refused", refused, "store")
    for message in messages:
        sender.to_basic_block()._post(pmt.intern("pdus"), message)
    pdu.finish(sender)
    flow.run(graph, chunk)
    return sink, refused


def packet(size, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.make_u8vector(size, 7))


@pytest.mark.parametrize("chunk", [None, 33])
def test_length_tags_tile_the_stream_and_metadata_becomes_tags(chunk):
    sender = chirpdft.packet_tx(len_tag_key="burst_len")
    sink, _ = send(
        sender, [packet(1), packet(4096, tx_time=(5, 0.25), burst_len=1), packet(77)], chunk
    )
    lengths = [sender.burst_samples(size) for size in (1, 4096, 77)]
    tags = {(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()}
    starts = np.cumsum([0, *lengths])
    assert tags == {
        *zip(starts, ["burst_len"] * 3, lengths, strict=False),
        (starts[1], "tx_time", (5, 0.25)),
    }
    assert (len(sink.data()), sender.sent()) == (starts[-1], 3)
    wanted = np.concatenate(modem.transmit([b"\7" * size for size in (1, 4096, 77)]))
    np.testing.assert_allclose(flow.data(sink), wanted, atol=1e-6)


def test_what_cannot_be_sent_is_counted_logged_and_handed_back(capfd):
    sender = chirpdft.packet_tx(queue_len=2)
    floats = pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(4, 0))
    bad = [
        packet(4097),
        packet(0),
        pmt.intern("hello"),
        floats,
        pmt.cons(pmt.PMT_T, pmt.make_u8vector(4, 0)),
    ]
    _, refused = send(sender, [*bad, packet(5), packet(6), packet(7)])
    assert (sender.accepted(), sender.sent(), sender.refused(), refused.num_messages()) == (
        2,
        2,
        6,
        6,
    )
    assert pmt.length(pmt.cdr(refused.get_message(5))) == 7
    assert "4097 bytes" in "".join(capfd.readouterr())


@pytest.mark.parametrize("modulation", chirpdft.MODULATIONS)
def test_no_sample_exceeds_full_scale(rng, modulation):
    payloads = [rng.bytes(4096), bytes(4096), b"\xff" * 4096]
    peak = abs(np.concatenate(modem.transmit(payloads, modulation=modulation, amplitude=1))).max()
    assert 0.7 < peak <= 1


@pytest.mark.parametrize("kind", chirpdft.KINDS)
@pytest.mark.parametrize("modulation", ["bpsk", "16qam", "256qam"])
def test_no_sample_of_any_kind_exceeds_the_amplitude(rng, kind, modulation):
    packets = [({"dft_len": 256}, rng.bytes(4096)), ({}, rng.bytes(999)), ({}, bytes(999))]
    mode = {"kind": kind, "modulation": modulation, "coding": "none", "amplitude": 0.5}
    assert 0.25 < abs(np.concatenate(rigs.transmit(packets, **mode))).max() <= 0.5


@pytest.mark.parametrize("dft_len", [64, 256])
def test_the_chirped_burst_keeps_its_low_papr_with_its_pilots(rng, dft_len):
    def papr_db(**mode):
        power = abs(modem.transmit([rng.bytes(4096)], dft_len=dft_len, **mode)[0]) ** 2
        return 10 * np.log10(np.quantile(power, 0.9999) / power.mean())

    chirped = papr_db(coding="ldpc-1/2")
    assert chirped < papr_db() + 0.1  # version 1
    assert chirped < papr_db(kind="ofdm") - 3


@pytest.mark.parametrize("mode", [{}, {"coding": "ldpc-1/5", "user": 5}, {"kind": "dft-s-ofdm"}])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "8psk"])
def test_psk_bursts_have_a_constant_envelope_at_chip_rate(rng, modulation, mode):
    (burst,) = modem.transmit([rng.bytes(256)], modulation=modulation, **mode)
    chips = abs(np.convolve(burst, firdes.root_raised_cosine(1, 2, 1, 0.25, 33), "valid")[::2])
    np.testing.assert_allclose(chips, chips.mean(), rtol=0.01)


@pytest.mark.parametrize("mode", [{}, {"mcs": 0}, {"kind": "ofdm", "dft_len": 256}], ids=str)
def test_the_spectrum_stays_within_the_roll_off(rng, mode):
    frequency, power = signal.welch(
        modem.transmit([rng.bytes(4096)], **mode)[0], 2, nperseg=512, return_onesided=False
    )
    assert power[abs(frequency) > 0.68].max() < 1e-4 * power[abs(frequency) < 0.3].mean()


def test_the_last_packet_comes_out_of_a_running_link_with_no_further_input():
    sender, receiver, graph = chirpdft.packet_tx(), chirpdft.packet_rx(), gr.top_block()
    graph.connect(sender, chirpdft.delay_doppler_channel(model="tdl-a", samp_rate=7.68e6), receiver)
    graph.start()
    try:
        for count, size in enumerate([1, 256, 4096, 1], 1):
            pdu.post(sender, bytes(size))
            deadline = time.monotonic() + 20
            while receiver.packets_ok() < count and time.monotonic() < deadline:
                time.sleep(0.002)
            assert receiver.packets_ok() == count
    finally:
        graph.stop()
        graph.wait()
