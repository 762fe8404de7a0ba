# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft tx` chooses a frame's mode, and `rx` follows it with no option."""

from pathlib import Path

import numpy as np
import pytest
from command import call
from gnuradio import chirpdft
from gnuradio.chirpdft import modem, plotting
from gnuradio.chirpdft.transfer.sending import payloads

RATE = 7.68e6


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pieces(count, size=256):
    return [piece.pack() for piece in payloads.of_test(size, count).pieces]


def hear(bursts, options=""):
    np.concatenate(bursts).astype(np.complex64).tofile("x.cf32")
    return call(f"rx x.cf32 --samp-rate 7.68M {options}")[0]


@pytest.mark.parametrize(
    ("options", "keywords", "words"),
    [
        ("", {}, "version 1: chirped, SF 4, qpsk, 1/2"),
        ("--mcs 0", {"mcs": 0}, "version 2, MCS 0: chirped"),
        (
            "--coding ldpc-8/9 --sf 16",
            {"coding": "ldpc-8/9", "dft_len": 16},
            "SF 16, qpsk, ldpc-8/9",
        ),
        ("--waveform otfs --user 3", {"kind": "otfs", "user": 3}, "user 3: otfs, SF 4"),
        ("--frame-version 2 --coding none", {"frame_version": 2, "coding": "none"}, "uncoded"),
    ],
)
def test_each_mode_is_sent_scored_and_reported(options, keywords, words):
    sent, warnings = call(f"tx --packets 3 --gap 0 --to x.cf32 {options}")
    wanted = np.concatenate(modem.transmit(pieces(3), amplitude=0.7, **keywords))
    np.testing.assert_allclose(np.fromfile("x.cf32", np.complex64), wanted, atol=1e-6)
    heard = call("rx x.cf32 --samp-rate 7.68M --users 4")[0]
    assert (words in heard.text, warnings) == (True, [])
    assert heard.data["modes"] == [sent.data["modes"][0] | {"header_ok": 3, "packets_ok": 3}]
    assert [heard.data["test"][key] for key in ("packets", "per", "raw_ber")] == [3, 0, 0]
    assert heard.data["goodput"] == pytest.approx(8 * 256 * 3 * RATE / len(wanted), rel=1e-3)


@pytest.mark.parametrize("options", ["--coding ldpc-1/2 --sf 16", "--mcs 4 --pilot-spacing 5"])
def test_a_recording_of_version_2_opens_whatever_the_pilot_spacing(options):
    call(f"tx --packets 2 --to x.sigmf-meta {options}")
    assert call("rx x.sigmf-meta")[0].data["packets_ok"] == 2


def test_a_piece_fills_the_largest_payload(rng):
    Path("in").write_bytes(data := rng.bytes(16367))
    assert call("tx in --mcs 12 --packet-bytes 16366")[0].data["bursts"] == 2
    call("rx --output out")
    assert Path("out").read_bytes() == data
    with pytest.raises(ValueError, match="from 1 to 16366"):
        call("tx in --mcs 12 --packet-bytes 16367")


def test_modes_and_versions_mix_in_one_test():
    modes = [{"mcs": 0}, {}, {"mcs": 14}, {"mcs": 5, "kind": "ofdm"}]
    bursts = [modem.transmit(pieces(4), **mode)[index] for index, mode in enumerate(modes)]
    report = hear(bursts, "--estimates taps.npy --plot capture.svg").data
    assert [each["mcs"] for each in report["modes"]] == [0, None, 14, 5]
    assert [report["test"][key] for key in ("packets", "per", "raw_ber")] == [4, 0, 0]
    seconds = sum(map(len, bursts[1:])) / RATE
    assert report["goodput"] == pytest.approx(3 * 8 * 256 / seconds, rel=1e-3)
    symbols = [len(modem.Frame(18 + 256, **mode).symbol_starts) for mode in modes]
    assert list(np.bincount(np.load("taps.npy")["sequence"])) == symbols


def test_bursts_with_a_lead_in_are_counted_when_missed():
    bursts = np.array(modem.transmit(pieces(8, 16), mcs=0))
    bursts[[0, 3, 7]] = 0
    test = hear(bursts).data["test"]
    assert (test["packets"], test["bursts_missed"]) == (8, 3)


def test_raw_ber_is_that_of_16qam_whether_a_burst_fails_or_not():
    """With parity left out, only the strong bits would count, and give two thirds of it."""
    bursts = modem.transmit(pieces(12), modulation="16qam", coding="ldpc-1/2", dft_len=256)
    noise = 2 * np.mean(abs(bursts[0]) ** 2) / 10**0.3
    noisy = chirpdft.Channel("awgn", noise_var=noise).apply(np.concatenate(bursts[1:]))
    test = hear([bursts[0], noisy]).data["test"]
    assert test["packets_failed"] == 11
    frame = modem.Frame(18 + 256, modulation="16qam", coding="ldpc-1/2", dft_len=256)
    assert test["raw_bits"] == 12 * 4 * np.prod(frame.shape)
    # Gray 16QAM at 3 dB: 3/4 Q(d) + 1/2 Q(3 d), where d = sqrt(SNR / 5).
    assert test["raw_ber"] * 12 / 11 == pytest.approx(0.212, rel=0.1)


def test_another_user_is_diagnosed_and_two_tests_are_not_mixed():
    first, second = (modem.transmit(pieces(3), mcs=4, user=user) for user in (5, 0))
    report = hear(first).data
    assert (report["diagnosis"], "--users" in report["advice"]) == ("other_user", True)
    report = hear(
        [each for pair in zip(first, second, strict=True) for each in pair], "--users 6"
    ).data
    assert (report["test"]["packets"], report["test"]["per"], report["other_packets"]) == (3, 0, 0)
    assert [(each["user"], each["test"]["packets"]) for each in report["users"]] == [(0, 3), (5, 3)]


def test_too_fast_a_mode_is_named_in_the_advice():
    samples = np.concatenate(modem.transmit(pieces(2), mcs=13))
    report = hear([chirpdft.Channel("awgn", noise_var=0.03).apply(samples)]).data
    assert (report["diagnosis"], report["test"]["packets_failed"]) == ("bad_payloads", 2)
    assert "--mcs below 13" in report["advice"]


@pytest.mark.parametrize("mode", [{}, {"coding": "ldpc-1/2"}], ids=str)
def test_the_map_puts_two_paths_their_doppler_apart(monkeypatch, mode):
    paths = {"gains": [1, 1], "delays": [0, 8 / RATE], "dopplers": [-1500, 1500]}
    channel = chirpdft.Channel("explicit", samp_rate=RATE, noise_var=1e-4, **paths)
    figures = []
    monkeypatch.setattr(plotting, "save", lambda figure, _: figures.append(figure))
    [burst] = modem.transmit(pieces(1, 1000), **mode)
    hear([channel.apply(np.pad(burst, 100))], "--plot x.png")
    [mesh] = figures[0].axes[2].collections
    edges = mesh.get_coordinates()[:, 0, 1]
    power = mesh.get_array().reshape(len(edges) - 1, -1)
    peaks = edges[power.argmax(axis=0)[np.argsort(power.max(axis=0))[-2:]]]
    assert abs(peaks[0] - peaks[1]) == pytest.approx(3, abs=0.1)
