# SPDX-License-Identifier: GPL-3.0-or-later
"""The USRP flowgraphs run on the loopback device."""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.chirpdft import modem
from grc_tools import Examples

NAMES = ["usrp_tx", "usrp_rx", "usrp_transceiver"]
ADDRESS = "type=soapy,driver=loopback,air=air,log=radio.log"


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """Compiling opens no radio."""
    examples = Examples(tmp_path_factory.mktemp("scripts"))
    examples.compile(*NAMES)
    return {name: examples.script(name) for name in NAMES}


def watch(bench, script):
    watcher = Path(__file__).with_name("watch_example.py")
    out, errors = bench.wait(bench.spawn(sys.executable, watcher, script, "-f2.4G", "-a", ADDRESS))
    assert "Traceback" not in errors
    return json.loads(out.splitlines()[-1])


def test_the_receiver_counts_what_the_transmitter_sent(bench, scripts):
    watch(bench, scripts["usrp_tx"])
    assert bench.logged("radio", "RF")[-1] == ["2400000000"]
    samples = np.fromfile(bench.folder / "air", np.complex64)
    burst_len = len(modem.transmit([bytes(256)], mcs=2)[0])
    assert np.flatnonzero(samples[burst_len:])[0] >= 128  # The tail.
    heard = modem.receive(samples)
    on_air = heard.payloads
    assert {metadata["mcs"] for metadata, _ in heard.packets} == {2}
    assert {len(payload) for payload in on_air} == {256}
    np.concatenate(modem.transmit(on_air[:1] * 5)).tofile(bench.folder / "air")
    assert watch(bench, scripts["usrp_rx"]) == {"detected": 5, "header_ok": 5, "packets_ok": 5}


def test_the_transceiver_hears_itself(bench, scripts):
    os.mkfifo(bench.folder / "air")
    assert watch(bench, scripts["usrp_transceiver"])["packets_ok"] >= 5


@pytest.mark.parametrize("name", NAMES)
def test_no_radio_is_opened_without_a_frequency(bench, scripts, name):
    _, errors = bench.wait(bench.spawn(sys.executable, scripts[name], "-a", ADDRESS), 1)
    assert "no frequency" in errors
    assert not (bench.folder / "radio.log").exists()


def test_nothing_is_sent_at_a_rounded_rate(bench, scripts):
    command = [sys.executable, scripts["usrp_tx"], "-f2.4G", "-a", f"{ADDRESS},master=100e6"]
    assert "runs at 7692308" in bench.wait(bench.spawn(*command), 1)[1]
    assert not (bench.folder / "air").exists()
