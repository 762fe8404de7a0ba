# SPDX-License-Identifier: GPL-3.0-or-later
"""No waveform's receiver is weaker than it need be, and each sender keeps to its back-off."""

import air
import numpy as np
import pytest
from gnuradio.chirpdft import KINDS, modem

REFERENCE = {"model": "tdl-c", "delay_spread": 300e-9}


@pytest.mark.parametrize("dft_len", [64, 256])
@pytest.mark.parametrize("kind", KINDS)
def test_the_stated_back_off_is_the_one_sent(rng, kind, dft_len):
    frame, payload = modem.Frame(2000, kind=kind, dft_len=dft_len), rng.bytes(2000)
    (burst,) = modem.transmit([payload], kind=kind, dft_len=dft_len, amplitude=0.5)
    np.testing.assert_array_equal(frame.transmit(payload, 0.5), burst)
    assert abs(burst).max() <= 0.5
    assert 10 * np.log10(0.25 / np.mean(abs(burst) ** 2)) == pytest.approx(
        frame.backoff_db, abs=0.1
    )


@pytest.mark.parametrize(
    ("kind", "sf", "snr_db"),
    [
        ("chirped", 4, -4.6),
        ("dft-s-ofdm", 2, -0.3),
        ("ofdm", 4, -3.2),
        ("afdm", 4, -4.6),
        ("otfs", 4, -4.6),
    ],
)
def test_each_is_within_1_db_of_its_genie(kind, sf, snr_db):
    """Where the genie loses about half. Plain DFT-s-OFDM at SF 4 is a whole decibel from it."""
    trial = {
        "kind": kind,
        "dft_len": 256 // sf,
        "packets": 16,
        "packet_bytes": 1020,
        "channel": REFERENCE,
    }
    (genie,) = modem.packet_error_rate(snr_db=snr_db, receiver="genie", **trial)
    (ours,) = modem.packet_error_rate(snr_db=snr_db + 1, **trial)
    assert ours.packets_lost <= genie.packets_lost
    assert 2 <= genie.packets_lost <= 14


def test_ofdm_loses_little_to_interference_between_its_subcarriers(rng):
    """The yardstick's equaliser is told every other data symbol, so that none is left."""
    payloads = [rng.bytes(252) for _ in range(100)]
    bursts = modem.transmit(payloads, kind="ofdm")
    samples = air.cross(rng, bursts, air.tdl(air.TDL_C, 300e-9), air.noise_for_snr(bursts[0], -2))
    ours = modem.Receiver()

    def told(burst, channel, _):
        sent = burst.frame.encode(payloads[burst.frame.header["sequence"]])
        return ours.equalize(burst, channel, modem.Soft(sent, 0))

    found, ideal = ours.synchronize(samples), modem.Receiver(equalizer=told)
    delivered, most = (sum(each.decode(b).crc_ok for b in found) for each in (ours, ideal))
    assert 30 < most < 90
    assert delivered >= most - 5
