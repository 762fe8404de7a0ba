# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft rx` after ordinary mistakes: it does what was meant, or names the cause."""

import os
from pathlib import Path

import numpy as np
import pytest
from command import call
from gnuradio import chirpdft
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.recordings import open_writer
from gnuradio.chirpdft.transfer.sending import payloads
from scipy import signal

DATA = np.random.default_rng(5).bytes(1000)
RATE = 7.68e6
OTHER = {"samp_rate": 5e6, "samples_per_chip": 3, "fft_len": 128, "dft_len": 64, "cp_len": 8}
OTHER |= {"pilot_spacing": 4, "chirp_rate": 0}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bursts_of_file(**frame):
    Path("in").write_bytes(DATA)
    with open("in", "rb") as file, payloads.of_file(file, 250) as source:
        return np.concatenate(modem.transmit([each.pack() for each in source.pieces], **frame))


def bursts_of_test():
    return np.concatenate(modem.transmit([each.pack() for each in payloads.of_test(64, 3).pieces]))


def save(*parts, name="x.sigmf", rate=RATE, **keywords):
    with open_writer(name, rate=rate, **keywords) as writer:
        writer.write(np.concatenate(parts))


def rx(line, status=0):
    outcome, warnings = call(f"rx {line}")
    assert outcome.status == status, outcome.text
    return outcome.data | {"warned": warnings}


def noise(rng, count, variance):
    return rng.normal(0, np.sqrt(variance / 2), 2 * count).view(complex)


def wifi(rng, packets):
    """Short 802.11a-like packets on the next channel, so that their edge lies in our band."""
    used, parts = np.r_[1:27, -26:0], []
    for _ in range(packets):
        rows = np.zeros((rng.integers(5, 60), 64), complex)
        rows[:, used] = 1j ** rng.integers(0, 4, (len(rows), 52))
        symbols = np.fft.ifft(rows)
        parts += [np.c_[symbols[:, -16:], symbols].ravel(), np.zeros(rng.integers(300, 5000))]
    wide = np.concatenate(parts)
    heard = signal.resample_poly(wide * np.exp(2j * np.pi * 0.51 * np.arange(len(wide))), 48, 125)
    return heard + noise(rng, len(heard), 1e-7)


def test_what_rx_recorded_replays_with_no_options():
    save(bursts_of_file(**OTHER), name="x.cf32")
    options = "--samp-rate 5M --samples-per-chip 3 --fft-len 128 --sf 2 --cp-len 8"
    rx(f"x.cf32 {options} --pilot-spacing 4 --chirp-rate 0 --record heard.sigmf-meta")
    report = rx("heard.sigmf-meta --output out")
    assert Path("out").read_bytes() == DATA
    assert (report["modem"] | OTHER, report["warned"]) == (report["modem"], [])


def test_a_resampled_recording_is_brought_back_to_the_modems_rate():
    save(signal.resample_poly(bursts_of_file(**OTHER), 2, 1), rate=10e6, modem=OTHER)
    assert rx("x.sigmf")["file"]["crc_ok"]


def test_an_option_wins_over_the_recording_even_at_its_default():
    save(bursts_of_file(), modem={"fft_len": 256, "dft_len": 128})
    assert rx("x.sigmf", 1)["diagnosis"] == "bad_headers"
    assert rx("x.sigmf --sf 4")["warned"] == ["the recording states --sf 2: taking 4"]


def test_a_stated_value_out_of_range_is_blamed_on_the_recording():
    save(bursts_of_file(), modem={"fft_len": 8})
    with pytest.raises(ValueError, match=r"fft_len is 8: .* the recording's"):
        rx("x.sigmf")
    assert rx("x.sigmf --fft-len 256")["file"]["crc_ok"]


def test_with_no_numerology_the_rate_is_named_and_the_advice_works():
    save(bursts_of_file(), rate=5e6)
    assert "give --samp-rate 5M." in rx("x.sigmf", 1)["advice"]
    assert rx("x.sigmf --samp-rate 5M")["file"]["crc_ok"]


def test_a_test_alone_is_no_success_when_a_file_is_wanted():
    save(bursts_of_test())
    Path("out").write_bytes(b"stale")
    report = rx("x.sigmf --output out", 1)
    assert (report["diagnosis"], report["test"]["per"]) == ("no_file", 0)
    assert "'out' was not written" in report["warnings"][0]
    assert Path("out").read_bytes() == b"stale"


def test_a_file_after_a_test_is_taken():
    save(bursts_of_test(), file := bursts_of_file())
    Path("out").write_bytes(bytes(2000))
    report = rx("x.sigmf --output out")
    assert Path("out").read_bytes() == DATA
    assert (report["mode"], report["test"], report["other_packets"]) == ("file", None, 3)
    assert report["goodput"] == pytest.approx(8 * len(DATA) * RATE / len(file))
    assert rx("x.sigmf --output out --max-bytes 10", 1)["diagnosis"] == "file_too_large"


def test_goodput_counts_each_piece_once():
    save(*[file := bursts_of_file()] * 3)
    seconds_a_burst = len(file) / 4 / RATE
    assert rx("x.sigmf")["goodput"] == pytest.approx(3 * 8 * 250 / (11 * seconds_a_burst))


def test_swapped_i_and_q_are_named_and_the_advice_works(rng):
    channel = chirpdft.Channel("tdl-c", samp_rate=RATE, samples_per_chip=2, noise_var=0.01)
    heard = channel.apply(bursts_of_file())
    save((heard.imag + 1j * heard.real) * np.exp(2j * np.pi * 0.1 * np.arange(len(heard))))
    report = rx("x.sigmf --offset 768k", 1)
    assert (report["diagnosis"], report["advice"][-14:]) == ("mirrored", "give --swap-iq")
    assert rx("x.sigmf --offset 768k --swap-iq --record heard.sigmf")["file"]["crc_ok"]
    assert rx("heard.sigmf")["file"]["crc_ok"]
    assert "leave out --swap-iq" in rx("heard.sigmf --swap-iq", 1)["advice"]


def test_a_mirrored_signal_is_found_long_before_the_end_and_at_another_spreading_factor(rng):
    floor = noise(rng, 1_500_000, 1e-3)
    save(floor[:100_000], bursts_of_file(dft_len=128).conj(), floor)
    assert rx("x.sigmf", 1)["diagnosis"] == "mirrored"


def test_wifi_is_not_blamed_on_the_numerology(rng):
    save(heard := wifi(rng, 200))
    report = rx("x.sigmf", 1)
    assert report["detected"] == 0
    assert report["diagnosis"] == "no_preamble"
    assert "Wi-Fi" in report["advice"]
    assert "--sf" not in report["advice"]
    save(heard, bursts_of_file(dft_len=128))
    assert "--sf" in rx("x.sigmf", 1)["advice"]


def test_a_prefix_so_wrong_that_nothing_is_detected_is_still_named():
    save(bursts_of_file(cp_len=64))
    assert "--cp-len" in rx("x.sigmf", 1)["advice"]


@pytest.mark.parametrize(
    "line",
    ["out", "out --from x.sigmf", "x.sigmf --output out", "x --output out"],
)
def test_file_is_the_source_or_the_output_as_the_rest_implies(line):
    save(bursts_of_file(), name="chirpdft.sigmf-meta" if line == "out" else "x.sigmf")
    rx(line)
    assert Path("out").read_bytes() == DATA


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("in", "'in' exists: give it to --from to read, or --output"),
        ("x.sigmf --from chirpdft.sigmf-meta", "a second source"),
        ("x.cf32 --from chirpdft.sigmf-meta", "a second source"),
        ("a --from x.sigmf --output b", "one too many"),
        ("absent.sigmf-meta", "No such file"),
    ],
)
def test_a_doubtful_file_overwrites_nothing(line, words):
    for name in ("chirpdft.sigmf-meta", "x.sigmf", "x.cf32"):
        save(bursts_of_file(), name=name)
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    with pytest.raises(ValueError, match=words):
        rx(line)
    assert {name: Path(name).read_bytes() for name in os.listdir()} == before


@pytest.mark.parametrize("name", ["uhd", "UHD:serial=1", "hackrf", "driver=lime"])
def test_a_name_that_was_meant_as_a_radio_is_pointed_out(name):
    save(bursts_of_file(), name="chirpdft.sigmf-meta")
    assert "a radio is uhd:ARGS" in rx(name)["warned"][0]
    save(bursts_of_test(), name=name)
    assert "a radio is uhd:ARGS" in rx(f"--from {name} --samp-rate 7.68M")["warned"][0]
