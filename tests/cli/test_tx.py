# SPDX-License-Identifier: GPL-3.0-or-later
"""What `chirpdft tx` writes, and what it says of it."""

import numpy as np
import pytest
from command import call
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.recordings import open_reader
from gnuradio.chirpdft.transfer.sending import payloads


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("options", "zeros"),
    [("", 192), ("--samp-rate 5M", 125), ("--gap 0", 0), ("--gap 20ms", 76800)],
)
def test_each_burst_has_half_the_gap_on_either_side(options, zeros):
    call(f"tx --packets 30 --to x.cf32 {options}")
    pieces = [piece.pack() for piece in payloads.of_test(256, 30).pieces]
    slots = [np.pad(burst, zeros) for burst in modem.transmit(pieces, amplitude=0.7)]
    assert np.allclose(np.fromfile("x.cf32", np.complex64), np.concatenate(slots), 0, 1e-6)


@pytest.mark.parametrize(
    ("options", "hertz"),
    [("--speed 500 --freq 2.45G", 500 / 3.6 / 299_792_458 * 2.45e9), ("--channel TDL-C", 2000)],
)
def test_the_doppler_used_is_printed(options, hertz):
    outcome, warnings = call(f"tx --packets 1 {options}")
    assert outcome.data["max_doppler"] == pytest.approx(hertz, rel=1e-3)
    assert (f"Doppler {hertz:,.0f} Hz" in outcome.text, warnings) == (True, [])


def test_an_option_of_a_channel_that_is_not_used_is_warned_of():
    outcome, [warning] = call("tx --packets 1 --delay-spread 300ns")
    assert warning.startswith("--delay-spread is ignored")
    assert outcome.data["max_doppler"] is None


def test_the_recording_carries_its_numerology():
    call("tx --packets 1 --samp-rate 5M --sf 2")
    with open_reader("chirpdft.sigmf-meta") as reader:
        assert (reader.rate, reader.modem["dft_len"]) == (5e6, 128)
