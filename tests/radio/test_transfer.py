# SPDX-License-Identifier: GPL-3.0-or-later
"""The payload format, and what a reception makes of the bursts it is given."""

import hashlib
import io
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import chirpdft
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.transfer import piece
from gnuradio.chirpdft.transfer.receiving.ranges import Ranges
from gnuradio.chirpdft.transfer.receiving.receiver import Receiver
from gnuradio.chirpdft.transfer.receiving.sample_meter import SampleMeter
from gnuradio.chirpdft.transfer.receiving.tracker import Tracker
from gnuradio.chirpdft.transfer.reporting.diagnosis import Setup, diagnose
from gnuradio.chirpdft.transfer.reporting.picture import delay_doppler
from gnuradio.chirpdft.transfer.sending import payloads
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import erfc

RATE = 7.68e6
NUMEROLOGY = {
    "samp_rate": RATE,
    "samples_per_chip": 2,
    "fft_len": 256,
    "cp_len": 16,
    "pilot_spacing": 8,
}


def documented(kind, crc, size, index, data):
    """A payload, from docs/radios.md alone."""
    return b"CD" + bytes([1, kind]) + crc.to_bytes(4) + size.to_bytes(5) + index.to_bytes(5) + data


def file_payloads(data, step):
    return [
        documented(0, zlib.crc32(data), len(data), index, data[at : at + step].ljust(step, b"\0"))
        for index, at in enumerate(range(0, len(data), step))
    ]


def pattern_payloads(count, step=64):
    return [
        documented(1, 0, count, index, hashlib.shake_128(index.to_bytes(2)).digest(step))
        for index in range(count)
    ]


def noise(rng, count, variance):
    return rng.normal(0, np.sqrt(variance / 2), 2 * count).astype(np.float32).view(np.complex64)


def receive(chunks, output=None, **keywords):
    meter, receiver = SampleMeter(RATE, None), Receiver(NUMEROLOGY | keywords)
    tracker = Tracker(meter, NUMEROLOGY, output, piece.DEFAULT_MAX_BYTES)
    receiver.run(chunks, tracker)
    tracker.finish()
    report = tracker.report(final=True) | receiver.counters() | {"failure": receiver.failure}
    return report | diagnose(report, tracker, Setup(), final=True)


def test_payloads_are_as_documented(tmp_path, rng):
    (tmp_path / "in").write_bytes(data := rng.bytes(25))
    with open(tmp_path / "in", "rb") as file, payloads.of_file(file, 10, repeat=2) as source:
        assert [each.pack() for each in source.pieces] == 2 * file_payloads(data, 10)
    assert [each.pack() for each in payloads.of_test(64, 3).pieces] == pattern_payloads(3)


def test_a_version_1_recording_still_reads(tmp_path):
    stored = np.fromfile(Path(__file__).with_name("pieces-v1.ci8"), np.int8)
    file, test = np.split((stored / 128).astype(np.float32).view(np.complex64), [11_712])
    assert receive([file], tmp_path / "out")["file"]["crc_ok"]
    assert (tmp_path / "out").read_bytes() == b"Version one\n"
    score = receive([test])["test"]
    assert (score["packets"], score["bits"], score["bit_errors"]) == (1, 64, 0)


@pytest.mark.parametrize(
    "payload",
    [
        b"CD\x01",
        documented(0, 0, 0, 0, b""),
        documented(0, 0, 8, 2, bytes(4)),
        documented(0, 0, 6, 1, b"abcd"),
        documented(2, 0, 4, 0, b"abcd"),
        b"CD\x02" + documented(0, 0, 4, 0, b"abcd")[3:],
        b"XY" + documented(0, 0, 4, 0, b"abcd")[2:],
    ],
    ids=["short", "no data", "past the end", "bad fill", "kind", "version", "magic"],
)
def test_a_payload_that_is_not_a_piece_is_refused(payload):
    assert piece.unpack(payload) is None


@settings(deadline=None)
@given(st.lists(st.integers(0, 19)))
def test_ranges_act_as_a_set(values):
    ranges, seen = Ranges(), set()
    for value in values:
        assert ranges.add(value) == (value not in seen)
        seen.add(value)
    gaps = ranges.gaps(20)
    assert [n for gap in gaps for n in range(*gap)] == sorted(set(range(20)) - seen)
    assert all(stop == 20 or stop in seen for _, stop in gaps)


def test_a_file_that_changes_while_it_is_sent_is_noticed(tmp_path):
    (tmp_path / "in").write_bytes(bytes(100))
    with io.FileIO(tmp_path / "in") as file, payloads.of_file(file, 10) as source:
        (tmp_path / "in").write_bytes(bytes(50))
        with pytest.raises(RuntimeError, match="changed"):
            list(source.pieces)


def test_pieces_past_the_sequence_numbers_wrap_go_to_their_places(tmp_path, rng):
    data, kept = rng.bytes(2 * 70_000), [69_999, 0, 65_535, 65_536, 1]
    every = file_payloads(data, 2)
    report = receive(modem.transmit([every[index] for index in kept]), tmp_path / "out")
    wanted = np.where(np.isin(np.arange(70_000), kept), np.frombuffer(data, np.uint16), 0)
    assert (tmp_path / "out").read_bytes() == wanted.astype(np.uint16).tobytes()
    assert report["file"]["missing"] == [[4, 131_070], [131_074, 139_998]]


def test_duplicates_fill_gaps_and_other_files_stay_out(tmp_path, rng):
    data = rng.bytes(40)
    ours, theirs = file_payloads(data, 10), file_payloads(rng.bytes(40), 10)
    sent = [b"hello", ours[0], theirs[1], ours[2], *pattern_payloads(1), *ours]
    report = receive(modem.transmit(sent), tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == data
    assert (report["file"]["duplicates"], report["other_packets"]) == (2, 3)


def test_a_wrong_file_crc_is_reported():
    report = receive(modem.transmit([documented(0, 1, 4, 0, b"abcd")]))
    assert (report["file"]["complete"], report["file"]["crc_ok"]) == (True, False)


def test_a_piece_that_claims_a_terabyte_makes_no_file(tmp_path):
    report = receive(modem.transmit([documented(0, 0, 10**12, 10**11, b"abcd")]), tmp_path / "out")
    assert report["diagnosis"] == "file_too_large"
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("heard", "silenced", "packets", "missed"),
    [(slice(20), [0, 1, 7, 18, 19], 20, 5), (slice(5, 15), [9], 10, 1)],
    ids=["whole", "late start and early end"],
)
def test_only_bursts_sent_while_listening_can_be_missed(heard, silenced, packets, missed):
    bursts = np.array(modem.transmit(pattern_payloads(20)))
    bursts[silenced] = 0
    score = receive(bursts[heard])["test"]
    assert (score["packets"], score["bursts_missed"]) == (packets, missed)
    assert score["per"] == pytest.approx(missed / packets)


def test_a_restarted_test_adds_to_the_count():
    bursts = modem.transmit(pattern_payloads(10))
    report = receive(bursts[:6] + bursts)
    assert (report["test"]["packets"], report["test"]["per"]) == (16, 0)
    assert report["goodput"] == pytest.approx(8 * 64 * RATE / len(bursts[0]))


def test_bit_errors_before_decoding_are_near_theory_and_the_code_removes_them(rng):
    samples = np.concatenate(modem.transmit(pattern_payloads(60, 256)))
    symbol_snr = 5
    variance = np.mean(abs(samples) ** 2) * 2 * 4 / symbol_snr  # 2 samples a chip, 4 chips a symbol
    score = receive([samples + noise(rng, len(samples), variance)])["test"]
    ideal, a_decibel_worse = erfc(np.sqrt(symbol_snr / 2 * np.array([1, 10**-0.1]))) / 2
    assert 0.9 * ideal < score["raw_ber"] < a_decibel_worse
    assert (score["bits"], score["bit_errors"]) == (60 * 2048, 0)


def test_with_every_payload_bad_the_bit_errors_are_still_counted(rng):
    samples = np.concatenate(modem.transmit(pattern_payloads(20, 256), coding="none"))
    report = receive([samples + noise(rng, len(samples), 2 * np.mean(abs(samples) ** 2))])
    assert (report["diagnosis"], report["test"]["per"]) == ("bad_payloads", 1)
    assert 0.02 < report["test"]["ber"] < 0.04
    assert report["test"]["raw_ber"] == pytest.approx(report["test"]["ber"], rel=0.1)


def test_a_ruined_file_is_not_taken_for_a_test(rng):
    samples = np.concatenate(modem.transmit(file_payloads(rng.bytes(2560), 256), coding="none"))
    report = receive([samples + noise(rng, len(samples), 2 * np.mean(abs(samples) ** 2))])
    assert (report["diagnosis"], report["mode"]) == ("bad_payloads", None)


@pytest.mark.parametrize(
    ("stage", "level", "frame"),
    [
        ("no_energy", 0, {}),
        ("foreign_signal", 1, {"fft_len": 1024, "samples_per_chip": 3}),
        ("no_preamble", 3e-3, {"fft_len": 1024, "samples_per_chip": 3}),
        ("bad_headers", 1, {"dft_len": 128}),
        ("foreign_packets", 1, {}),
    ],
)
def test_the_stage_that_failed_is_named(rng, stage, level, frame):
    samples = level * np.concatenate(modem.transmit([bytes(100)] * 4, **frame))
    assert receive([samples + noise(rng, len(samples), 1e-7) + 1e-3])["diagnosis"] == stage


def test_samples_that_are_not_numbers_leave_the_level_finite():
    report = receive([np.array([1, np.nan, np.inf, 1j], np.complex64)])
    assert report["level_dbfs"] == pytest.approx(-3.01, abs=0.01)


def test_the_map_shows_each_path_at_its_delay_and_doppler():
    channel = chirpdft.Channel(
        gains=[1, 0.8], delays=[0, 6 / RATE], dopplers=[-900, 900], samp_rate=RATE
    )
    meter, bursts = SampleMeter(RATE, None), []
    samples = channel.apply(np.pad(modem.transmit([bytes(256)])[0], 100))
    Receiver(NUMEROLOGY).run([samples], Tracker(meter, NUMEROLOGY, None, 0), [bursts.append])
    power = delay_doppler(bursts[0].taps)
    second, first = np.argsort(power.max(axis=0))[-2:]
    bins_apart = power[:, second].argmax() - power[:, first].argmax()
    assert second - first == 3
    assert bins_apart / len(power) * RATE / 544 == pytest.approx(1800, abs=120)
