# SPDX-License-Identifier: GPL-3.0-or-later
import json
import signal
import subprocess

import command
import numpy as np
import pytest
import sigmf
from gnuradio import chirpdft
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.recordings import open_writer
from numpy.testing import assert_allclose, assert_array_equal

RATE = 7.68e6
TIME = np.arange(100_000)


def tone(frequency, time=TIME):
    return np.exp(2j * np.pi * frequency / RATE * time)


def piped(samples, options):
    """What comes out on stdout, and the summary from stderr."""
    data = np.asarray(samples, np.complex64).tobytes()
    done = command.run("channel", "--json", *options.split(), input=data, text=False)
    return np.frombuffer(done.stdout, np.complex64), json.loads(done.stderr)


def test_packets_cross_every_impairment_and_their_annotations_follow(tmp_path, rng):
    payloads = [rng.bytes(100) for _ in range(5)]
    source, sink = tmp_path / "sent.sigmf", tmp_path / "heard.sigmf-meta"
    with open_writer(str(source), rate=RATE, frequency=2.4e9) as writer:
        for index, burst in enumerate(modem.transmit(payloads)):
            writer.write(np.zeros(50_000))
            writer.annotate(writer.samples, len(burst), f"burst {index}")
            writer.write(burst)
    options = (
        "--channel tdl-d --snr 15 --freq-offset -40k --ppm 40 --delay 1000.4 --gain-db -20 "
        "--dc 0.01j --tone 1M --tone-db -10 --rapp 3"
    )
    command.run("channel", "--from", source, "--to", sink, *options.split())
    recording = sigmf.fromfile(sink)
    recording.validate()
    received = modem.receive(recording.read_samples())
    assert received.payloads == payloads
    assert recording.get_captures() == [{"core:sample_start": 0, "core:frequency": 2.4e9}]
    for index, note in enumerate(recording.get_annotations()):
        assert note["core:label"] == f"burst {index}"
        assert abs(note["core:sample_start"] - received.packets[index][0]["sample_offset"]) <= 2
        assert 0 < note["core:sample_count"] - len(burst) < 20
    assert index == 4


def test_the_default_is_the_papers_channel_with_its_tail():
    samples = tone(1e5)
    channel = chirpdft.Channel("paper", samp_rate=RATE, samples_per_chip=2, seed=3, redraw_len=999)
    result, summary = piped(samples, "--seed 3 --redraw-len 999")
    assert_allclose(result, channel.apply(np.pad(samples, (0, 4))), atol=1e-4)
    assert summary["samples"] == len(samples) + 4


def test_delay_clock_frequency_gain_and_dc_match_their_formula():
    options = "--channel awgn --delay 70.25 --ppm -100 --freq-offset 12k --gain-db 6 --dc -.1+.2j"
    result, _ = piped(tone(2e6), options)
    time = np.arange(len(result))
    expected = tone(2e6, time * (1 - 100e-6) - 70.25) * tone(12e3, time) * 10**0.3 - 0.1 + 0.2j
    assert len(result) == len(TIME) + 81
    assert_allclose(result[300:-200], expected[300:-200], atol=1e-4)


def test_snr_is_in_the_band_and_ignores_silence():
    samples = np.concatenate([np.zeros(5000), 0.3 * tone(0), np.zeros(200_000)])
    result, _ = piped(samples, "--channel awgn --snr 7")
    spectrum = abs(np.fft.fft(result - samples)) ** 2 / len(samples) ** 2
    in_band = spectrum[abs(np.fft.fftfreq(len(samples))) < 0.25].sum()
    assert 10 * np.log10(0.3**2 / in_band) == pytest.approx(7, abs=0.05)


@pytest.mark.parametrize(
    ("options", "keywords", "length"),
    [
        ("--mcs 0", {"mcs": 0}, 50),
        ("--mcs 9 --user 3", {"mcs": 9, "user": 3}, 5000),
        (
            "--waveform ofdm --sf 2 --coding ldpc-1/3",
            {"kind": "ofdm", "dft_len": 128, "coding": "ldpc-1/3"},
            50,
        ),
    ],
)
def test_ebn0_counts_all_of_a_version_2_burst(rng, options, keywords, length):
    samples = np.concatenate(modem.transmit([rng.bytes(18 + length) for _ in range(8)], **keywords))
    result, _ = piped(samples, f"--channel awgn --ebn0 9 --packet-bytes {length} {options}")
    bit_energy = np.sum(abs(samples) ** 2) / (8 * length * 8)
    assert 10 * np.log10(bit_energy / np.var(result - samples)) == pytest.approx(9, abs=0.1)


@pytest.mark.parametrize(("options", "most"), [("", 4078), ("--mcs 9", 16366)])
def test_the_longest_packet_follows_the_frame_version(tmp_path, options, most):
    tone(1e3).astype(np.complex64).tofile(source := tmp_path / "x.cf32")
    line = f"channel --from {source} --to {tmp_path}/y.cf32 --samp-rate 1M --ebn0 9 {options}"
    command.call(f"{line} --packet-bytes {most}")
    with pytest.raises(ValueError, match=f"from 1 to {most}"):
        command.call(f"{line} --packet-bytes {most + 1}")


def test_ebn0_counts_all_of_a_bursts_energy(rng):
    bursts = modem.transmit([rng.bytes(18 + 50) for _ in range(20)], coding="3/4")
    samples = np.concatenate([np.pad(burst, (0, 3001)) for burst in bursts])
    result, _ = piped(samples, "--channel awgn --ebn0 9 --packet-bytes 50 --coding 3/4")
    bit_energy = np.sum(abs(samples) ** 2) / (8 * 50 * 20)
    assert 10 * np.log10(bit_energy / np.var(result - samples)) == pytest.approx(9, abs=0.1)


@pytest.mark.parametrize(
    ("options", "curve"),
    [
        ("--clip 1.5", lambda level: np.minimum(level, 0.75)),
        ("--rapp 20", lambda level: level / (1 + (level / 5) ** 4) ** 0.25),
    ],
)
def test_the_amplifier_and_the_tone_refer_to_the_given_power(options, curve):
    level = TIME / 10_000
    options += " --channel awgn --signal-power 0.25 --tone -1M --tone-db -20"
    result, _ = piped(level * tone(3e5), options)
    assert_allclose(result, curve(level) * tone(3e5) + 0.05 * tone(-1e6), atol=1e-4)


def test_a_recording_keeps_its_own_rate_unless_another_is_asked_for(tmp_path):
    source, sink = tmp_path / "x.sigmf", tmp_path / "y.sigmf"
    with open_writer(str(source), rate=2 * RATE, frequency=1e9) as writer:
        writer.write(tone(1e6, TIME / 2))
        writer.annotate(1000, 500)
        writer.new_capture(0, global_index=100, datetime="2025-01-31T12:00:00Z")
        writer.new_capture(4000, global_index=5000, datetime="noon")
    options = ("channel", "--from", source, "--to", sink, "--channel", "awgn")
    command.run(*options, "--freq-offset", "-1M")
    assert_allclose(sigmf.fromfile(sink).read_samples(), np.ones(len(TIME)), atol=1e-5)
    command.run(*options, "--samp-rate", "7.68M", "--offset", "1M")
    recording = sigmf.fromfile(sink)
    assert_allclose(recording.read_samples()[200:-200], np.ones(len(TIME) // 2 - 400), atol=1e-5)
    assert recording.get_global_field("core:sample_rate") == RATE
    assert recording.get_annotations() == [{"core:sample_start": 500, "core:sample_count": 250}]
    keys = ("sample_start", "global_index", "frequency", "datetime")
    assert [[each.get(f"core:{key}") for key in keys] for each in recording.get_captures()] == [
        [0, 50, 1.001e9, "2025-01-31T12:00:00Z"],
        [2000, 2500, 1.001e9, None],
    ]


def test_a_live_pipe_flows_and_ctrl_c_ends_it():
    argv, pipe = [*command.PREFIX, "channel", "--channel", "awgn"], subprocess.PIPE
    data = tone(1e5)[:10].astype(np.complex64).tobytes()
    with subprocess.Popen(argv, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0) as process:
        process.stdin.write(data)
        assert process.stdout.read(len(data)) == data
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130


def test_the_input_is_never_overwritten(tmp_path):
    meta, data = tmp_path / "x.sigmf-meta", tmp_path / "x.sigmf-data"
    with open_writer(str(meta), rate=RATE) as writer:
        writer.write([1, 2j])
    command.assert_refused("is also an input", "channel", "--from", tmp_path / "x", "--to", data)
    with data.open("rb") as file:
        command.assert_refused("is also an input", "channel", "--to", meta, stdin=file)
    with data.open("ab") as file:
        argv = [*command.PREFIX, "channel", "--from", meta]
        assert subprocess.run(argv, stdout=file, stderr=subprocess.PIPE).returncode == 2
    assert_array_equal(sigmf.fromfile(meta).read_samples(), [1, 2j])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "--input-rate"),
        ("--samp-rate 1M --format rf32", "--format is 'rf32', which is real-valued"),
        ("--samp-rate 1M --freq-offset 600k", "--freq-offset is 600000"),
        ("--samp-rate 1M --snr 3", "silent: give --signal-power"),
    ],
)
def test_a_wrong_argument_is_named_and_nothing_is_written(tmp_path, options, words):
    source, sink = tmp_path / "x.dat", tmp_path / "y.dat"
    source.write_bytes(bytes(800))
    command.assert_refused(words, "channel", "--from", source, "--to", sink, *options.split())
    assert not sink.exists()
