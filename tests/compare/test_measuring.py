# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft compare` on recordings that NumPy has impaired, against closed forms."""

import csv
import json
import re
import signal
import subprocess
import time
import types
import zlib
from pathlib import Path

import air
import numpy as np
import pytest
from command import PREFIX, call, peak_megabytes, run, run_json
from dense import gaussian
from gnuradio import chirpdft
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.cli.output import compare_report
from gnuradio.chirpdft.compare import listening
from gnuradio.chirpdft.compare.measurement import Measurement
from gnuradio.chirpdft.compare.spool import Spool
from scipy import special

DATA = Path(__file__).parents[1] / "data"
SHORT = "--waveform chirped ofdm --sf 1 --packet-bytes 124"


@pytest.fixture(autouse=True)
def no_pictures(tmp_path, monkeypatch):
    """Drawing takes longer than most of these measurements. Commands in a process still draw."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(compare_report, "write_folder", lambda *_: None)


def sent(options):
    """(rounds, samples)."""
    outcome, _ = call(f"compare --to sent.cf32 {options}")
    return np.fromfile("sent.cf32", np.complex64).reshape(outcome.data["rounds"], -1)


def measured(samples, options="--ebn0 6"):
    np.ravel(samples).astype(np.complex64).tofile("heard.cf32")
    outcome, _ = call(f"compare --from heard.cf32 --workers 1 --simulate none {options}")
    return outcome.data


def emulated(options):
    return call(f"compare --workers 1 --simulate none {options}")[0].data["curves"]


def bursts_of(one_round):
    """The slices between runs of silence: a marker, each case, and a marker."""
    loud = np.flatnonzero(one_round)
    edges = np.flatnonzero(np.diff(loud) > 200)
    return list(map(slice, loud[[0, *edges + 1]], loud[[*edges, -1]] + 1))


def power(samples):
    return np.mean(abs(samples) ** 2)


def ebn0_of_qpsk(ber):
    return 10 * np.log10(special.erfcinv(2 * ber) ** 2)


def test_every_waveform_meets_the_closed_form_on_awgn():
    curves = emulated("--channel awgn --sf 4 1 --ebn0 5 --packets 6")
    assert [(c["waveform"], c["sf"]) for c in curves] == [
        (kind, sf) for sf in (4, 1) for kind in chirpdft.KINDS
    ]
    for curve in curves:
        (point,) = curve["points"]
        assert ebn0_of_qpsk(point["ber"]) == pytest.approx(4.9, abs=0.5)
        assert point["ci_low"] < point["ber"] < point["ci_high"]
        assert point["snr_db"] == pytest.approx(5 + 10 * np.log10(2 / curve["sf"]))
        assert point["coded_snr_db"] == pytest.approx(point["snr_db"] - 10 * np.log10(2))


def test_the_code_works_from_a_little_above_its_threshold():
    (curve,) = emulated("--channel awgn --waveform afdm --sf 1 --ebn0 0,3 --packets 8")
    assert [point["per"] for point in curve["points"]] == [1, 0]


def test_the_noise_already_there_is_allowed_for(rng):
    """At 8 dB it is half of what 5 dB needs. A tone and both offsets must not disturb that."""
    clean = sent("--waveform chirped otfs --sf 1 --packet-bytes 508 --packets 12")
    variance = power(clean[0, bursts_of(clean[0])[1]]) / 10**0.8  # Eb is a sample's energy
    samples = air.shift(air.resample(np.pad(clean.ravel(), 999), 0.4, 30), 60e3)
    tone = air.shift(np.ones(len(samples)), 3.3e6)
    data = measured(0.03 * (samples + variance**0.5 * (gaussian(rng, len(samples)) + tone)),
                    "--ebn0 5,12")  # fmt: skip
    for curve in data["curves"]:
        (point,) = curve["points"]
        assert ebn0_of_qpsk(point["ber"]) == pytest.approx(4.85, abs=0.3)
        assert curve["received"]["ebn0_db"] == pytest.approx(8, abs=0.2)
        assert curve["refused_ebn0_db"] == [12]
    assert "refused Eb/N0 12 dB" in data["warnings"][0]


def test_noise_that_would_fade_with_the_signal_refuses_a_point(rng):
    """At 14 dB the capture's noise would be nearly all, and no fade would lower the SNR."""
    clean = sent(f"{SHORT} --channel paper --fade-at receiver --packets 2")
    variance = power(clean[0, bursts_of(clean[0])[1]]) / 10**1.5
    data = measured(clean.ravel() + variance**0.5 * gaussian(rng, clean.size), "--ebn0 1,14")
    assert [curve["refused_ebn0_db"] for curve in data["curves"]] == [[14], [14]]
    assert float(re.search(r"only (\S+) dB", data["warnings"][0])[1]) == pytest.approx(2, abs=0.5)


def test_a_raw_recording_lasts_as_long_as_at_the_senders_rate():
    samples = sent(f"{SHORT} --samp-rate 2M --packets 1")
    assert measured(samples)["capture"]["seconds"] == pytest.approx(samples.size / 2e6)


def test_slow_measuring_is_no_timeout(monkeypatch):
    clock, add = types.SimpleNamespace(monotonic=lambda: 0), Measurement.add

    def slow_add(*args):
        later = clock.monotonic() + 1000
        clock.monotonic = lambda: later
        add(*args)

    monkeypatch.setattr(listening, "time", clock)
    monkeypatch.setattr(Measurement, "add", slow_add)
    rounds = np.pad(sent(f"{SHORT} --packets 2"), [(0, 0), (0, 600_000)])
    assert measured(rounds, "--ebn0 6 --timeout 100")["ended_by"] == "complete"


def test_waiting_rounds_keep_their_order_and_leave_no_file(tmp_path):
    spool, taken = Spool(tmp_path), []
    for index in range(1700):
        spool.put(index)
        if index % 3 == 0:
            taken.append(spool.take())
    assert not list(tmp_path.iterdir())
    assert taken + [spool.take() for _ in range(len(spool))] == list(range(1700))
    spool.close()


def test_a_fading_path_is_not_levelled_out():
    """Half the rounds are 6 dB down, so the BER is the mean of two closed forms."""
    clean = sent("--waveform chirped --sf 1 --packet-bytes 508 --packets 30")
    clean[1::2] /= 2
    (point,) = measured(clean, "--ebn0 7")["curves"][0]["points"]
    levels = 10 ** (point["measured_ebn0_db"] / 10) * np.array([1.6, 0.4])
    assert point["ber"] == pytest.approx(special.erfc(levels**0.5).mean() / 2, rel=0.3)
    assert point["measured_ebn0_db"] == pytest.approx(7, abs=0.3)


@pytest.mark.parametrize("equal", ["mean", "peak"])
def test_the_waveforms_share_a_power_and_step_together(equal):
    (one,) = sent(f"--equal {equal} --levels -6,0 --amplitude 0.5 --packets 1")
    bursts = [one[where] for where in bursts_of(one)[1:-1]]
    means = 10 * np.log10([power(burst) for burst in bursts]).reshape(2, 5)
    peaks = 20 * np.log10([abs(burst).max() for burst in bursts]).reshape(2, 5)
    assert np.ptp(means, axis=1).max() < 0.1 if equal == "mean" else np.ptp(peaks[1]) < 1.5
    assert means[1] - means[0] == pytest.approx(6, abs=0.1)
    assert 0.4 < abs(one).max() <= 0.5


def test_at_equal_peak_power_each_curve_moves_by_its_back_off():
    for curve in emulated(f"{SHORT} --channel awgn --equal peak --ebn0 12 --packets 16"):
        assert curve["backoff_db"] == pytest.approx(
            5.1 if curve["waveform"] == "chirped" else 10, 0.01
        )
        found = ebn0_of_qpsk(curve["points"][0]["ber"])
        assert found == pytest.approx(11.8 - curve["backoff_db"], abs=0.6)


def test_each_waveform_meets_the_same_draw():
    rounds = sent("--channel paper --paths 1 --packets 6")
    powers = np.array([[power(one[where]) for where in bursts_of(one)] for one in rounds])
    assert np.ptp(10 * np.log10(powers[:, 1:-1]), axis=1).max() < 0.2
    assert np.ptp(10 * np.log10(powers[:, 1])) > 3
    assert np.ptp(10 * np.log10(powers[:, 0])) < 0.1  # markers do not fade


def test_fading_at_either_end_gives_the_same_errors():
    campaign = f"{SHORT} --channel tdl-c --packets 10 --seed 3 --fade-at"
    ends = [measured(sent(f"{campaign} {end}"))["curves"] for end in ("sender", "receiver")]
    for one, other in zip(*ends, strict=True):
        assert one["points"][0]["ber"] == pytest.approx(other["points"][0]["ber"], rel=0.02)
        assert one["points"][0]["ber"] > 0.01


def test_a_clipping_amplifier_shows_in_the_gain_the_papr_and_the_spectrum():
    """Clipped at its RMS, a Gaussian signal keeps 1 - 1/e of its power."""
    options = "--waveform ofdm --sf 1 --channel awgn --clip 1 --levels -15,0 --ebn0 9 --packets 3"
    linear, clipped = emulated(options)
    assert linear["gain_db"] == pytest.approx(0, abs=0.1)
    assert clipped["gain_db"] == pytest.approx(10 * np.log10(1 - 1 / np.e), abs=0.3)
    assert clipped["papr_db"] < 2.5 < 8 < linear["papr_db"]
    assert linear["out_of_band_db"] < -45 < -22 < clipped["out_of_band_db"]
    assert linear["evm"] < 0.01 < 0.15 < clipped["evm"]


def test_a_missed_burst_is_counted_even_without_its_markers():
    rounds = sent(f"{SHORT} --packets 8")
    rounds[1, bursts_of(rounds[1])[2]] = 0
    rounds[4] = 0
    data = measured(rounds, "--ebn0 20")
    assert data["rounds"]["measured"] == 8
    for curve, missed in zip(data["curves"], (1, 2), strict=True):
        (point,) = curve["points"]
        assert (point["missed"], point["coded_missed"], point["packets_lost"]) == (missed,) * 3
        assert point["ber"] == missed / 8 / 2


def test_an_outage_longer_than_the_memory_counts_too():
    rounds = sent("--waveform chirped --sf 16 --packet-bytes 1000 --packets 20")
    rounds[1:-1] = 0
    assert rounds[1:-1].size > 2**22
    received = measured(rounds, "--ebn0 30")["curves"][0]["received"]
    assert (received["packets"], received["missed"]) == (20, 18)


def test_joining_late_lost_samples_and_a_cut_end_are_told_apart():
    rounds = sent(f"{SHORT} --packets 10")
    samples, length = rounds.ravel(), rounds.shape[1]
    gap = 5 * length + bursts_of(rounds[5])[1].start + 3000
    data = measured(np.delete(samples, range(gap, gap + 300))[length + 900 : 17 * length // 2])
    assert data["rounds"] == {"measured": 5, "before_joining": 2, "cut": 1, "not_reached": 2}
    assert [curve["received"]["bit_errors"] for curve in data["curves"]] == [0, 0]
    assert len(data["warnings"]) == 2


def test_pauses_between_rounds_cut_none():
    rounds = sent(f"{SHORT} --packets 4")
    data = measured(np.pad(rounds, [(0, 0), (0, 7777)]))
    assert (data["rounds"]["measured"], data["ended_by"], data["warnings"]) == (4, "complete", [])


def test_a_sender_that_begins_again_is_not_counted_twice():
    rounds = sent(f"{SHORT} --packets 5")
    data = measured(rounds[[0, 1, 2, 0, 1, 2, 3, 4]])
    assert (data["rounds"]["measured"], data["ended_by"]) == (3, "restart")


def test_packets_limits_a_measurement():
    data = measured(sent(f"{SHORT} --packets 5"), "--ebn0 6 --packets 2")
    assert (data["rounds"]["measured"], data["ended_by"]) == (2, "packets")


def test_other_signals_are_no_campaign(rng):
    others = modem.transmit([b"CC\x01\x00" + rng.bytes(n) for n in (1, 8, 99)], mcs=1)
    data = measured(np.concatenate([*others, [np.nan], gaussian(rng, 9999)]))
    assert data["curves"] == []
    assert "no campaign" in data["failure"]


@pytest.mark.parametrize(
    ("version", "text", "words"),
    [
        (2, b"{}", "needs a newer release"),
        (1, b"[1]", "cannot be read"),
        (1, b"[" * 10**5, "cannot be read"),
        (1, b'{"sfs": NaN}', "cannot be read"),
    ],
    ids=["later version", "no object", "long", "NaN"],
)
def test_a_description_that_cannot_be_used_is_reported(version, text, words):
    description = zlib.compress(text)
    head = b"CC" + bytes([version, 0]) + zlib.crc32(description).to_bytes(4, "big") + bytes(4)
    assert words in measured(modem.transmit([head + description], mcs=1))["failure"]


def test_a_stored_campaign_is_measured():
    options = ["--workers", 1, "--simulate", "none", "--ebn0", 10]
    data = call(["compare", "--from", DATA / "campaign-v1.ci8", *options])[0].data
    assert (data["campaign"]["seed"], data["ended_by"]) == (7, "complete")
    assert [(c["waveform"], c["received"]["bit_errors"]) for c in data["curves"]] == [
        ("chirped", 0),
        ("otfs", 0),
    ]


def test_stored_results_are_drawn():
    stored = DATA / "compare-v1.json", DATA / "simulation-v1.json"
    outcome, _ = call(["plot", *stored, "--plot", "x.svg"])
    assert len(outcome.data["curves"]) == 3


def test_the_report_stands_alone_and_the_workers_do_not_matter():
    options = [*SHORT.split(), "--packets", 12, "--ebn0", "2,8", "--levels", "-3,0"]
    data = run_json("compare", *options, "--workers", 2, "--out", "out")
    assert json.loads(Path("out/compare.json").read_text()) == data
    alone = emulated(" ".join(map(str, options)))
    for curve, other in zip(data["curves"], alone, strict=True):
        for point, same in zip(curve["points"], other["points"], strict=True):
            simulated = point.pop("simulated")
            assert point == same
            assert point["ci_low"] < simulated["ber"] < point["ci_high"]
            assert simulated["per_low"] <= point["per"] <= simulated["per_high"]
    page = Path("out/report.html").read_text()
    assert re.findall(r'(?:src|href)="([^,"]*)', page) == ["data:image/png;base64"] * 5
    assert "no preamble, header, pilot or prefix counts" in page
    with open("out/compare.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["noise_added"] == "True"]
    assert [float(row["ber"]) for row in rows] == [p["ber"] for c in alone for p in c["points"]]


def test_ctrl_c_keeps_what_was_measured():
    options = f"{SHORT} --packets 0 --ebn0 6 --workers 1 --simulate none".split()
    with subprocess.Popen([*PREFIX, "compare", *options], stdout=subprocess.DEVNULL) as process:
        try:
            while not Path("compare-output/compare.json").exists():
                assert process.poll() is None
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 130
        finally:
            process.kill()
    data = json.loads(Path("compare-output/compare.json").read_text())
    assert data["ended_by"] == "interrupt"
    assert data["curves"][0]["points"][0]["packets"] == data["rounds"]["measured"] > 0
    assert Path("compare-output/report.html").exists()
    assert compare_report.unused_folder() == Path("compare-output-2")


def test_memory_is_flat_in_the_campaigns_length():
    """The longer campaign has 45 MB more of samples."""
    options = (
        "compare --waveform chirped --sf 1 --channel awgn --ebn0 9 --simulate none --workers 1"
    )
    short, long = (peak_megabytes(*options.split(), "--packets", count) for count in (50, 200))
    assert long < short + 10


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--sf 3", "sfs is 3"),
        ("--levels 3", "levels_db is 3"),
        ("--packet-bytes 16384 --sf 16", "packet_bytes is 16384"),
        ("--samp-rate 1M", "max_doppler is 2000"),
        ("--channel tdl-c --delay-spread 5us", "samples long"),
        ("--gain 3", "only for a radio"),
        ("--record x.cf32", "only for a radio"),
        ("--to uhd:", "freq is needed"),
        ("--from missing.cf32", "missing.cf32"),
    ],
)
def test_a_wrong_option_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        call(f"compare --workers 1 {options}")
    assert not list(Path().iterdir())


def test_options_of_the_other_end_are_named():
    assert "--ebn0 is ignored" in call("compare --to x.cf32 --packets 1 --sf 1 --ebn0 3")[1][0]
    done = run("compare", "--from", "-", "--waveform", "ofdm", input="", status=1)
    assert "--waveform is ignored" in done.stderr
