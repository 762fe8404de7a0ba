# SPDX-License-Identifier: GPL-3.0-or-later
import io

import command
import numpy as np
import pytest
from gnuradio.chirpdft import Waveform
from gnuradio.chirpdft.loopback import Loopback


@pytest.mark.parametrize(
    ("size", "waveform", "modulation"),
    [
        (0, Waveform(), "qpsk"),
        (1, Waveform(), "qpsk"),
        (100_001, Waveform(), "64qam"),
        (1000, Waveform(fft_len=45, dft_len=15), "8psk"),
        (3, Waveform(fft_len=16383, dft_len=16383), "8psk"),
    ],
)
def test_every_byte_arrives_on_a_quiet_link(rng, size, waveform, modulation):
    sent, sink = rng.bytes(size), io.BytesIO()
    result = Loopback(waveform, 60, modulation).send(io.BytesIO(sent), sink)
    assert sink.getvalue() == sent
    assert (result.bits, result.bit_errors, result.ber) == (8 * size, 0, 0)


@pytest.mark.parametrize(
    ("kind", "ebn0", "wanted", "tolerance"),
    [
        # Maximum-ratio combining in closed form; the waveform is within 2% of it.
        ("chirped", 4, 3.31e-2, 0.02),
        ("chirped", 8, 6.02e-3, 0.02),
        ("chirped", 12, 6.72e-4, 0.02),
        # From the dense equations, to 0.3 dB.
        ("dft-s-ofdm", 10.4, 1e-2, 0.12),
        ("dft-s-ofdm", 15.8, 1e-3, 0.15),
    ],
)
def test_ber_of_a_file_agrees_with_theory(tmp_path, kind, ebn0, wanted, tolerance):
    sent, received = tmp_path / "a file", tmp_path / "out"
    sent.write_bytes(bytes(2**21))
    report = command.run_json(
        "loopback", "--input", sent, "--output", received, "--ebn0", ebn0, "--waveform", kind
    )
    by_draw = np.unpackbits(np.fromfile(received, np.uint8)).reshape(-1, 128).mean(1)
    assert (report["bits"], report["ber"]) == (2**24, by_draw.mean())
    assert (
        abs(report["ber"] - wanted) < tolerance * wanted + 3 * by_draw.std() / len(by_draw) ** 0.5
    )


def test_a_seed_repeats_the_errors():
    def received(seed):
        sink = io.BytesIO()
        Loopback(Waveform(), 0, seed=seed).send(io.BytesIO(bytes(9999)), sink)
        return sink.getvalue()

    assert received(1) == received(1) != received(2)


def test_memory_does_not_grow_with_the_file(tmp_path):
    peaks = []
    for size in (2**20, 2**25):
        (tmp_path / "in").write_bytes(bytes(size))
        fast = "--sf", 1, "--modulation", "64qam", "--channel", "awgn"
        peaks.append(command.peak_megabytes("loopback", "--input", tmp_path / "in", *fast))
    assert peaks[1] < peaks[0] + 8


def test_the_input_is_never_overwritten(tmp_path):
    (tmp_path / "in").write_text("precious")
    (tmp_path / "link").symlink_to("in")
    command.assert_refused(
        "--output", "loopback", "--input", tmp_path / "in", "--output", tmp_path / "link"
    )
    assert (tmp_path / "in").read_text() == "precious"


def test_a_full_disk_is_reported():
    done = command.run("loopback", "--output", "/dev/full", status=1)
    assert done.stderr == "chirpdft loopback: [Errno 28] No space left on device\n"


def test_warnings_stay_off_the_json():
    done = command.run(
        "loopback", "--chirp-rate", 2 / 256, "--cp-len", 1, "--ebn0", "-1e0", "--json"
    )
    assert done.stdout.startswith("{")
    assert done.stdout.count("\n") == 1
    assert "loses diversity" in done.stderr
    assert "prefix is shorter" in done.stderr


@pytest.mark.parametrize(
    "wrong",
    [
        ("--input", "/no/such/file"), ("--output", "/no/such/file"), ("--ebn0", "nan"),
        ("--ebn0", 999), ("--sf", 3), ("--fft-len", 0), ("--paths", 65), ("--c1", 0.1),
        ("--seed", -1), ("--colour", 1),
    ],
    ids=str,
)  # fmt: skip
def test_a_wrong_argument_is_named_in_one_line(wrong):
    command.assert_refused(wrong[0], "loopback", *wrong)
