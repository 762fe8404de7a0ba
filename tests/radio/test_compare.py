# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft compare` through the stock radio blocks."""

import signal

import air
import numpy as np
import pytest

CAMPAIGN = ["--waveform", "chirped", "afdm", "--sf", 1, "--channel", "paper", "--packets", 12]
QUICK = ["--ebn0", 6, "--simulate", "none", "--workers", 1, "--out", "out"]


def send(bench, driver):
    name = bench.name("tx", driver)
    sender = bench.spawn(
        *bench.prefix, "compare", "--to", name, "--freq", "2.4G", *CAMPAIGN, "--json"
    )
    return bench.report(sender)


def test_a_campaign_crosses_two_radios_with_offsets(bench, driver):
    assert send(bench, driver)["rounds"] == 12
    samples = np.fromfile(bench.folder / "air", np.complex64)
    impaired = air.shift(air.resample(samples, 0.3, 20), 49e3)
    impaired.astype(np.complex64).tofile(bench.folder / "air")
    data = bench.run("compare", driver, *QUICK, "--record", "heard.sigmf-meta")
    assert (data["rounds"]["measured"], data["ended_by"], data["warnings"]) == (12, "complete", [])
    assert data["campaign"]["radio"]["freq"] == data["radio"]["freq"] == 2.4e9
    assert (
        data["campaign"]["radio"]["device"][:40] in (bench.folder / "out/report.html").read_text()
    )
    assert sorted(each.name for each in (bench.folder / "out").glob("w*")) == []

    def without_radio(*options):
        return bench.report(bench.spawn(*bench.prefix, "compare", *options, *QUICK, "--json"))

    assert without_radio("--from", "heard.sigmf-meta")["curves"] == data["curves"]
    for curve, ideal in zip(data["curves"], without_radio(*CAMPAIGN)["curves"], strict=True):
        assert curve["points"][0]["ber"] == pytest.approx(ideal["points"][0]["ber"], rel=0.15)


def test_an_overflow_and_a_failure_keep_the_other_rounds(bench):
    length = send(bench, "uhd")["samples"] // 12
    faults = {"overflow": 3 * length + length // 2, "lose": 5000, "die": 8 * length + length // 2}
    data = bench.run("compare", "uhd", *QUICK, status=1, **faults)
    assert data["rounds"] == {"measured": 7, "before_joining": 0, "cut": 1, "not_reached": 4}
    assert data["capture"]["overflows"] == 1
    assert "the radio failed" in data["failure"]
    assert (bench.folder / "out/report.html").exists()


def test_ctrl_c_measures_the_rounds_that_wait(bench):
    """With one worker, none is measured while the radio runs."""
    length = send(bench, "soapy")["samples"] // 12
    path = bench.folder / "air"
    path.write_bytes(path.read_bytes()[: 8 * (7 * length // 2)])
    process = bench.start("compare", "soapy", *QUICK, "--record", "heard.cf32", cold=True, paced=1)
    bench.await_size("heard.cf32", 2 * path.stat().st_size)
    process.send_signal(signal.SIGINT)
    data = bench.report(process, 130)
    assert (data["rounds"]["measured"], data["ended_by"]) == (3, "interrupt")
