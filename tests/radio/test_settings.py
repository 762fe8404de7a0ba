# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radio is told, and what is said when it cannot do as asked."""

import json
import time

import pytest
from command import call, parse, warned
from gnuradio.chirpdft.cli.options import radio as radio_options
from gnuradio.chirpdft.radio.tuning import Span, Tuning

BRIEF = {"tx": ["--packets", 1], "rx": ["--duration", "1m"]}


def run_briefly(bench, command, driver, *options, **device):
    """The radio's part of the report, and the warnings."""
    process = bench.start(command, driver, *BRIEF[command], *options, **device)
    out, errors = bench.wait(process, int(command == "rx"))
    return json.loads(out)["radio"], errors


@pytest.mark.parametrize("command", ["tx", "rx"])
def test_settings_reach_the_radio(bench, driver, command):
    options = ["--gain", 12, "--antenna", "RX2", "--lo-offset", "6M", "--samp-rate", "5M"]
    options += ["--clock-source", "external", "--time-source", "external"]
    began = time.time()
    radio, errors = run_briefly(bench, command, driver, *options, master=100e6, model="B210")
    assert "warning" not in errors
    read_back = {"freq": 2.4e9, "samp_rate": 5e6, "gain": 12, "bandwidth": 17e6}
    assert {name: radio[name] for name in read_back} == read_back
    wanted = {"gain": "12", "antenna": "RX2", "rate": "5000000", "RF": "2406000000"}
    wanted |= {"clock_source": "external", "time_source": "external", "bandwidth": "17000000"}
    assert {name: bench.logged(command, name)[-1][0] for name in wanted} == wanted
    assert bench.logged(command, "agc") == ([["0"]] if command == "rx" else [])
    [[latched]], [[streaming]] = (
        bench.logged(command, key) for key in ("time_at_pps", "streaming")
    )
    assert int(latched) % 10**9 == 0
    assert began < int(latched) / 1e9 <= int(streaming) / 1e9 < time.time() + 1


def test_agc_and_a_bandwidth_can_be_asked_for(bench, driver):
    radio, _ = run_briefly(bench, "rx", driver, "--agc", "--bandwidth", "6MHz")
    assert (radio["gain"], radio["bandwidth"]) == (None, 6e6)
    assert bench.logged("rx", "agc")[-1] == ["1"]


def test_the_default_gain_leaves_an_rf_amplifier_off(bench, driver):
    radio, errors = run_briefly(bench, "rx", driver, amp=1)
    assert {gain for [gain] in bench.logged("rx", "amp")} == {"0"}
    assert radio["gain"] == 50
    assert "amplifier" not in errors


def test_settings_that_do_harm_or_nothing_are_warned_of(bench):
    options = ["--gain", 60, "--lo-offset", "5M", "--time-source", "external"]
    radio, errors = run_briefly(
        bench, "rx", "soapy", *options, amp=1, filters=1, no_offset=1, no_pps=1
    )
    assert "--gain 60 turns on the RF amplifier" in errors
    assert "--lo-offset has no effect on this radio: its LO is at 2400 MHz" in errors
    assert "--time-source external aligns nothing: no pulse per second arrives" in errors
    assert radio["bandwidth"] == 28e6


@pytest.mark.parametrize(("model", "warned"), [("B210", False), ("HackRF One", True)])
def test_an_lo_offset_that_uhd_cannot_vouch_for_is_warned_of(bench, model, warned):
    _, errors = run_briefly(bench, "tx", "uhd", "--lo-offset", "5M", model=model)
    assert ("--lo-offset cannot be checked" in errors) == warned


@pytest.mark.parametrize(
    ("asked", "offered", "chosen"),
    [
        ({}, [(2e5, 56e6)], 5e6),
        ({"lo_offset": -3e6}, [(2e5, 56e6)], 11e6),
        ({}, [(8e6, 8e6), (3.5e6, 3.5e6), (5.5e6, 5.5e6)], 5.5e6),
        ({"bandwidth": 45e6}, [(5e6, 40e6), (50e6, 130e6)], 50e6),
        ({"bandwidth": 20e6}, [(1e6, 1e6), (10e6, 10e6)], 20e6),
        ({"bandwidth": 0}, [(2e5, 56e6)], None),
        ({}, [(0, 0)], None),
    ],
)
def test_the_bandwidth_is_the_narrowest_that_is_enough(asked, offered, chosen):
    spans = [Span(*each) for each in offered]
    assert Tuning(1e9, 5e6, **asked).choose_bandwidth(spans) == chosen


def test_an_lo_offset_beyond_the_filter_is_warned_of():
    check = Tuning(1e9, 10e6, lo_offset=18e6).check_lo_offset
    assert warned(check, 1.018e9, 56e6)[1] == []
    assert "out of the analog filter, of 40 MHz" in warned(check, 1.018e9, 40e6)[1][0]


@pytest.mark.parametrize(
    ("options", "words"), [("--agc --gain 3", "only one"), ("--bandwidth 5", "bandwidth is 5")]
)
def test_settings_that_make_no_sense_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        radio_options.read_tuning(parse(f"rx --freq 1G {options}"), 5e6)


def test_no_radio_is_opened_without_a_frequency(bench, driver):
    assert "--freq is needed" in bench.refusal("tx", driver, freq=None)
    assert not list(bench.folder.glob("*.log"))


@pytest.mark.parametrize(
    ("driver", "options", "device", "words"),
    [
        ("uhd", [], {"master": 100e6}, "runs at 7692307.69 (+1603 ppm)"),
        ("soapy", [], {"master": 100e6}, "such as 5M"),
        ("uhd", [], {"freq": "7G"}, "--freq is 7e+09, but the radio tuned to"),
        ("soapy", ["--gain", 61], {}, "--gain is 61.0: it must be from 0 to 60"),
        ("soapy", ["--samp-rate", "100M"], {}, "--samp-rate is refused"),
        ("uhd", ["--antenna", "J1"], {}, "this radio has TX/RX, RX2"),
        ("uhd", ["--clock-source", "external"], {"unlocked": 1}, "does not lock"),
        ("soapy", ["--lo-offset", "5M"], {"no_shift": 1}, "--lo-offset is not something that"),
        ("uhd", ["--lo-offset", "30M"], {}, "or an --lo-offset that it can shift back"),
        ("soapy", ["--timed"], {}, "--timed needs a uhd: radio"),
    ],
)
def test_nothing_is_sent_if_the_radio_cannot_do_as_asked(bench, driver, options, device, words):
    assert words in bench.refusal("tx", driver, *options, **device)
    assert not (bench.folder / "air").exists()


def test_a_missing_radio_gives_one_line(bench, driver):
    assert "cannot open" in bench.refusal("rx", driver, absent=1, status=1)


@pytest.mark.parametrize("command", ["tx", "rx"])
def test_a_frequency_in_the_wrong_unit_is_warned_of(command):
    [warning] = warned(parse, f"{command} --freq 2450")[1]
    assert "--freq 2450 means 2450 Hz" in warning
    assert warned(parse, f"{command} --freq 2450M")[1] == []


@pytest.mark.parametrize(
    "name",
    ["uhd", "soapy", "USRP", "UHD:", "uhd,serial=3", "hackrf", "b210", "driver=lime", "udp://a"],
)
def test_a_file_named_like_a_radio_is_warned_of(name):
    [warning] = warned(radio_options.warn_if_like_a_radio, "--to", name)[1]
    assert f"--to {name} names a file" in warning


@pytest.mark.parametrize("name", ["./uhd", "uhd.sigmf-meta", "hackrf.cf32", "limerick", "-"])
def test_other_names_pass(name):
    assert warned(radio_options.warn_if_like_a_radio, "--to", name)[1] == []


def test_tx_still_writes_that_file_and_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome, [warning] = call("tx --packets 1 --to uhd")
    assert "names a file" in warning
    assert "written to uhd" in outcome.text
    assert (tmp_path / "uhd").stat().st_size == 8 * outcome.data["samples"]
