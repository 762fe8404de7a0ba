# SPDX-License-Identifier: GPL-3.0-or-later
"""One option means one thing in every command, and one that does nothing says so."""

import csv

import command
import numpy as np
import pytest
from gnuradio.chirpdft import cli, modem
from gnuradio.chirpdft.cli import ber
from gnuradio.chirpdft.recordings import open_reader, open_writer
from scipy.special import erfc

QUICK = {
    "ber": "--min-errors 1 --min-draws 1 --max-bits 1 --workers 1",
    "per": "--packets 1 --packet-bytes 8 --workers 1",
    "loopback": "--input in.cf32",
    "channel": "--from in.cf32 --to out.cf32 --input-rate 7.68M",
}
NUMEROLOGY = {
    "samp_rate": 4e6,
    "samples_per_chip": 4,
    "fft_len": 128,
    "dft_len": 16,
    "cp_len": 8,
    "pilot_spacing": 4,
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.ones(100, np.complex64).tofile("in.cf32")


def quickly(line):
    return command.call(f"{line} {QUICK[line.split()[0]]}")


def record(name, samples, **more):
    with open_writer(name, rate=4e6, modem=NUMEROLOGY, **more) as writer:
        writer.write(samples)


def read(name):
    with open_reader(name) as reader:
        return reader, np.concatenate(list(reader.chunks()))


@pytest.mark.parametrize(
    ("flags", "commands"),
    [
        (
            "--channel --paths --delay-spread --max-doppler --speed --freq --seed --modulation "
            "--samp-rate --fft-len --sf --cp-len --chirp-rate",
            "ber loopback per tx channel",
        ),
        ("--ebn0 --snr", "ber loopback per channel"),
        ("--samples-per-chip --pilot-spacing --packet-bytes --coding", "per tx channel"),
        ("--clip --rapp --smoothness", "ber channel"),
        ("--mcs --waveform --user --frame-version", "per channel"),
        ("--workers --scheduler --csv --plot --save --min-errors", "ber per"),
    ],
)
def test_the_commands_share_their_options(flags, commands):
    for name in commands.split():
        assert set(flags.split()) <= set(cli.parse([name])[0].format_help().split()), name


@pytest.mark.parametrize("name", QUICK)
@pytest.mark.parametrize(
    ("options", "hertz"),
    [
        ("", 2000),
        ("--channel highway-los", 886),
        ("--speed 108km/h --freq 3GHz", 30 / 299_792_458 * 3e9),
    ],
)
def test_the_doppler_used_is_printed_and_in_the_json(name, options, hertz):
    outcome, warnings = quickly(f"{name} {options}")
    assert (outcome.data["max_doppler"], warnings) == (pytest.approx(hertz), [])
    assert f"Doppler {hertz:,.0f} Hz" in outcome.text


@pytest.mark.parametrize(
    ("line", "ignored"),
    [
        ("ber --paths 2 --delay-spread 30ns", "--delay-spread"),
        ("ber --channel tdl-a --paths 3 --delay-spread 30ns", "--paths"),
        ("ber --channel awgn --speed 50 --samp-rate 1M", "--speed --samp-rate"),
        ("ber --freq 1G", "--freq"),
        ("ber --iterations 2 --max-states 4", "--iterations --max-states"),
        ("ber --detector ep --iterations 2 --max-states 4 --ebn0 0", "--max-states"),
        ("ber --detector psp --iterations 2 --max-states 4 --ebn0 0", "--iterations"),
        ("ber --oversampling 2 --rolloff .2", "--oversampling --rolloff"),
        ("ber --clip 2 --smoothness 3 --rolloff .2", "--smoothness --rolloff"),
        ("ber --rapp 2 --smoothness 3 --oversampling 2 --rolloff .2", ""),
        ("loopback --channel awgn --max-doppler 2k", "--max-doppler"),
        ("per --receivers ofdm_rx --coding 3/4 --sf 2 --ebn0 9", "--coding --sf"),
        ("per --receivers genie --max-ppm 3 --samp-rate 1M --ebn0 9", "--max-ppm"),
        ("channel --channel awgn --seed 1 --redraw-len 9", "--seed --redraw-len"),
        ("channel --channel awgn --seed 1 --snr 3 --coding 3/4", "--coding"),
        ("per --mcs 4 --sf 2 --picture loss --snr 9", "--sf --picture"),
        ("channel --mcs 4 --user 1", "--mcs --user"),
        ("channel --ebn0 3 --mcs 4 --modulation bpsk", "--modulation"),
        ("channel --tone-db 3 --signal-power 1", "--tone-db --signal-power"),
        ("channel --chirp-rate 0 --smoothness 3", "--chirp-rate --smoothness"),
        ("channel --ebn0 3 --sf 2 --tone 1M --tone-db 3 --signal-power 1", ""),
    ],
)  # fmt: skip
def test_an_option_that_does_nothing_says_so(line, ignored):
    _, warnings = quickly(line)
    assert sorted(each.split(" is ignored: ")[0] for each in warnings) == sorted(ignored.split())


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("ber --speed 5 --max-doppler 9", "give only one"),
        ("ber --c1 1/64", "c1"),
        ("ber --snr 300", "snr_db is 300"),
        ("per --receivers genie --pilot-spacing 3", "pilot_spacing is 3"),
        ("per --samples-per-chip 0", "samples_per_chip is 0"),
    ],
)
def test_options_that_clash_are_refused(line, words):
    with pytest.raises(ValueError, match=words):
        quickly(line)


def test_snr_gives_the_closed_form_of_qpsk_with_a_spreading_gain():
    wanted = erfc(np.sqrt(8 * 10**-0.3 / 2)) / 2
    options = "--channel awgn --sf 8 --snr -3"
    outcome, _ = command.call(f"ber {options} --min-errors 5000 --workers 1 --csv a.csv")
    (point,) = outcome.data["points"]
    assert (point["snr_db"], point["ber"]) == (-3, pytest.approx(wanted, rel=0.06))
    assert "SNR (dB)" in outcome.text
    with open("a.csv") as file:
        assert [row["snr_db"] for row in csv.DictReader(file)] == ["-3.0"]
    np.zeros(30_000, np.uint8).tofile("in.bin")
    outcome, _ = command.call(f"loopback {options} --input in.bin")
    assert outcome.data["ber"] == pytest.approx(wanted, rel=0.06)


def test_per_takes_a_numerology_and_an_snr_and_writes_a_csv():
    options = "--samp-rate 400k --samples-per-chip 4 --fft-len 128 --sf 8 --cp-len 8"
    outcome, _ = command.call(
        f"per {options} --pilot-spacing 4 --channel awgn --snr -20,10 --packets 4 "
        "--packet-bytes 20 --workers 1 --csv a.csv"
    )
    (burst,) = modem.transmit([bytes(20)], **NUMEROLOGY)
    with open("a.csv") as file:
        rows = list(csv.DictReader(file))
    assert [(row["snr_db"], row["per"]) for row in rows] == [("-20.0", "1.0"), ("10.0", "0.0")]
    (curve,) = outcome.data["curves"]
    assert curve["net_bit_rate"] == pytest.approx(160 * 400e3 / len(burst))
    assert curve["points"][1]["ebn0_db"] == pytest.approx(10 + 10 * np.log10(len(burst) / 4 / 160))


def test_a_run_that_the_first_release_left_unfinished_is_found():
    sweep = ber._sweep(command.parse("ber --ebn0 0,3"))
    assert ber._scratch_file(sweep).name == "ber-e047b574504ad043.json"


def test_channel_carries_a_recordings_numerology_and_counts_its_bursts(rng):
    samples = np.concatenate(modem.transmit([rng.bytes(18 + 50) for _ in range(5)], **NUMEROLOGY))
    record("x.sigmf", samples)
    line = "channel --from x.sigmf --to y.sigmf --channel awgn --ebn0 9 --packet-bytes 50"
    assert command.call(line)[1] == []
    reader, result = read("y.sigmf")
    assert reader.modem == NUMEROLOGY
    bit_energy = np.sum(abs(samples) ** 2) / (8 * 50 * 5)
    assert 10 * np.log10(bit_energy / np.var(result - samples)) == pytest.approx(9, abs=0.1)
    assert command.call(f"{line} --sf 4")[1] == ["--sf is 4, but the recording's is 8"]


@pytest.mark.parametrize("rate", [4e6, 8e6, 2.5e6])
def test_the_band_of_the_snr_is_the_recordings_at_any_rate(rate):
    record("x.sigmf", np.zeros(200_000))
    options = f"--channel awgn --snr 7 --signal-power 1 --samp-rate {rate}"
    command.call(f"channel --from x.sigmf --to y.sigmf {options}")
    reader, noise = read("y.sigmf")
    assert (reader.rate, reader.modem) == (rate, NUMEROLOGY)
    assert -10 * np.log10(np.var(noise) * 1e6 / rate) == pytest.approx(7, abs=0.06)


def test_the_papers_paths_are_a_chip_of_the_recording_apart():
    record("x.sigmf", np.eye(1, 50)[0])
    command.call("channel --from x.sigmf --to y.sigmf")
    assert list(np.flatnonzero(read("y.sigmf")[1])) == [0, 4, 8]
    (warning,) = command.call("channel --from x.sigmf --to y.sigmf --samp-rate 2.4M")[1]
    assert "a chip is 2.4 samples" in warning


@pytest.mark.parametrize(("options", "carrier"), [("", 9e8), ("--freq 2GHz", 2e9)])
def test_a_speed_is_at_the_recordings_frequency_unless_another_is_given(options, carrier):
    record("x.sigmf", np.ones(50), frequency=9e8)
    outcome, _ = command.call(f"channel --from x.sigmf --to y.sigmf --speed 30m/s {options}")
    assert outcome.data["max_doppler"] == pytest.approx(30 / 299_792_458 * carrier)
    assert read("y.sigmf")[0].frequency == carrier
