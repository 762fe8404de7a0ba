# SPDX-License-Identifier: GPL-3.0-or-later
import command
import numpy as np
import pytest
from gnuradio import chirpdft
from gnuradio.chirpdft.cli.options import channel as channel_options
from gnuradio.chirpdft.cli.options.parsing import Parser
from gnuradio.chirpdft.simulation.doppler import max_doppler
from numpy.testing import assert_allclose


@pytest.mark.parametrize(
    ("line", "dest", "value"),
    [
        ("ber --delay-spread 300ns", "delay_spread", 300e-9),
        ("ber --delay-spread 300n", "delay_spread", 300e-9),
        ("ber --delay-spread 0.3µs", "delay_spread", 300e-9),
        ("ber --max-doppler 2kHz", "max_doppler", 2000),
        ("ber --chirp-rate 1/256", "chirp_rate", 2**-8),
        ("ber --c1 -3/512", "c1", -3 / 512),
        ("ber --ebn0 -2dB:2dB:2dB,7db", "ebn0_db", [-2, 0, 2, 7]),
        ("ber --speed 100m/s", "speed_kmh", 360),
        ("ber --speed 500km/h", "speed_kmh", 500),
        ("tx --waveform OTFS", "kind", "otfs"),
        ("ber --waveform OTFS", "kind", ["otfs"]),
        ("ber --waveform ofdm AFDM --waveform otfs ofdm", "kind", ["ofdm", "afdm", "otfs"]),
        ("ber --channel TDL_C", "model", "tdl-c"),
        ("per --receivers Genie packet-rx", "receivers", ["genie", "packet_rx"]),
        ("per --max-ppm 25ppm", "max_ppm", 25),
        ("tx --samp-rate 7.68Msps", "samp_rate", 7.68e6),
        ("tx --samp-rate 7.68MS/s", "samp_rate", 7.68e6),
        ("tx --samp-rate 7.68MHz", "samp_rate", 7.68e6),
        ("tx --samp-rate 100sps", "samp_rate", 100),
        ("tx --freq 2.45ghz", "freq", 2.45e9),
        ("tx --modulation 16QAM", "modulation", "16qam"),
        ("tx --gap 5ms", "gap", 5e-3),
        ("rx --gain 12dB", "gain", 12),
        ("rx --duration 2min", "duration", 120),
        ("rx --max-bytes 2GiB", "max_bytes", 2**31),
        ("channel --freq-offset -40kHz", "freq_offset", -4e4),
        ("channel --max-doppler 0", "max_doppler", 0),
    ],
)
def test_values_may_have_units_and_any_case(line, dest, value):
    args, warnings = command.warned(command.parse, line)
    assert (getattr(args, dest), warnings) == (value, [])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("ber --delay-spread 2kHz", "'2kHz' is a frequency, not a time"),
        ("ber --max-doppler 500km/h", "is a speed, not a frequency"),
        ("ber --ebn0 0,3ms", "is a time, not a level in dB"),
        ("ber --clip 3dB", "is a level in dB, not a plain number"),
        ("ber --sf 4Hz", "is a frequency, not a plain number"),
        ("ber --sf 1/2", "not a whole number"),
        ("ber --chirp-rate 1/0", "not a plain number"),
        ("ber --max-doppler infHz", "not a frequency"),
        ("ber --max-doppler Hz", "not a frequency"),
        ("ber --ebn0 10:20:2", "start:step:stop"),
        ("ber --waveform OTSF", "invalid choice: 'OTSF'"),
        ("tx --freq 7.68Msps", "is a sample rate, not a frequency"),
        ("tx --freq 2450mHz", "write MHz"),
        ("tx --gain 10dBm", "not a level in dB"),
        ("channel --delay 5us", "is a time, not a number of samples"),
    ],
)
def test_a_unit_of_the_wrong_kind_is_refused(line, words, capsys):
    with pytest.raises(SystemExit, match="2"):
        command.parse(line)
    error = capsys.readouterr().err
    assert line.split()[1] in error
    assert words in error


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tx --samp-rate 3.84", "--samp-rate 3.84 means 3.84 sps"),
        ("rx --samp-rate 7.68m", "means 0.00768 sps"),
        ("channel --input-rate 2048", "means 2048 sps"),
        ("ber --freq 2450", "means 2450 Hz"),
        ("ber --max-doppler 2", "means 2 Hz"),
        ("per --delay-spread 300", "means 300 s"),
        ("channel --ppm -25e-6", "means -2.5e-05 ppm"),
        ("channel --delay 5u", "means 5e-06 samples"),
        ("channel --freq-offset 0.01", "means 0.01 Hz"),
        ("ber --ebn0 0:20:2", "gives only 0: did you mean 0:2:20?"),
        ("per --ebn0 30,-10:10:2", "gives only -10, 0: did you mean -10:2:10?"),
        ("ber --sf 2 --sf 8", "--sf is given more than once: only the last counts"),
        ("ber --json --json", "--json is given more than once"),
    ],
)
def test_a_likely_mistake_gets_one_warning(line, words):
    _, (warning,) = command.warned(command.parse, line)
    assert words in warning


@pytest.mark.parametrize("levels", ["0:2:20", "0:2:5", "0:10:10", "-10:5:5", "4:1:4", "20:-2:0"])
def test_an_ordinary_range_gets_no_warning(levels):
    assert command.warned(command.parse, f"ber --ebn0 {levels}")[1] == []


def test_given_holds_what_was_typed_even_if_it_is_the_default():
    assert command.parse("tx").given == set()
    assert command.parse("tx a.bin --sf=4 --timed --channel awgn").given == {
        "file",
        "sf",
        "timed",
        "model",
    }


def test_a_warning_is_one_line_on_stderr_and_the_last_value_counts():
    done = command.run("ber", "--ebn0", 9, "--ebn0", -3, "--workers", 1)
    assert (
        done.stderr
        == "chirpdft ber: warning: --ebn0 is given more than once: only the last counts\n"
    )
    assert done.stdout.splitlines()[-1].split()[0] == "-3"


@pytest.mark.parametrize("model", sorted(set(chirpdft.CHANNEL_MODELS) - {"explicit"}))
def test_the_doppler_reported_is_the_kernels(model):
    def faded(**more):
        return chirpdft.Channel(model, samp_rate=1e5, **more).apply(np.ones(2000))

    hertz = max_doppler({"model": model})
    assert_allclose(faded(max_doppler=hertz), faded(), atol=1e-4)
    assert np.allclose(faded(max_doppler=hertz + 1), faded(), atol=1e-4) == (hertz == 0)


@pytest.mark.parametrize(
    ("line", "model", "ignored"),
    [
        ("--freq 1G", None, []),
        ("--seed 3 --paths 2", None, ["--paths", "--seed"]),
        ("--speed 500 --paths 2", "paper", []),
        ("--speed 500 --channel awgn", "paper", ["--channel"]),
        ("--channel tdl-a --paths 2", "tdl-a", ["--paths"]),
    ],
)
def test_a_sender_fades_only_when_asked(line, model, ignored):
    parser = Parser()
    channel_options.add_channel_options(parser, "awgn")
    channel, warnings = command.warned(
        channel_options.read_emulation, parser.parse_args(line.split())
    )
    assert (channel and channel["model"], [each.split()[0] for each in warnings]) == (
        model,
        ignored,
    )
