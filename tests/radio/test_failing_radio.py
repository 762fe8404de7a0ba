# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever goes wrong with a radio, the process ends by itself, with the driver's message."""

import json
import sys
from pathlib import Path

import numpy as np
from command import PREFIX
from gnuradio.chirpdft import modem

LISTEN = Path(__file__).with_name("listen.py")

# Most of each case is waiting, so the cases of a test run side by side.
SENDING = {
    ("uhd", "fail_setup"): "no buffer for the stream",
    ("soapy", "fail_setup"): "no buffer for the stream",
    ("uhd", "die"): "send() = -2",
    ("soapy", "die"): "Soapy sink error: STREAM_ERROR",
    ("uhd", "stall"): "it has taken no samples for 4 s",
    ("soapy", "hang"): "it has taken no samples for 4 s",
    ("soapy", "unplug"): "the device is gone",
}
RECEIVING = {
    ("uhd", "fail_setup"): "no buffer for the stream",
    ("soapy", "fail_setup"): "no buffer for the stream",
    ("uhd", "die"): "ERROR_CODE_BROKEN_CHAIN",
    ("soapy", "die"): "Soapy source error: STREAM_ERROR",
    ("soapy", "stall"): "it has given no samples for 4 s",
    ("uhd", "hang"): "it has given no samples for 4 s",
    ("uhd", "unplug"): "the device is gone",
}


def test_tx_ends_with_status_1_and_the_drivers_message(bench):
    senders = [
        bench.start("tx", driver, "--packets", 0, air="/dev/null", **{fault: 100_000})
        for driver, fault in SENDING
    ]
    for sender, words in zip(senders, SENDING.values(), strict=True):
        out, errors = bench.wait(sender, 1)
        report = json.loads(out)
        assert words in report["failure"]
        assert (report["radio"]["bursts_acknowledged"] or 0) <= report["bursts"] < 10
        assert errors.splitlines()[-1] == f"chirpdft tx: {report['failure']}"
        assert len(errors.splitlines()) < 5, errors


def test_the_message_is_found_though_gnu_radio_logs_to_a_file(bench):
    sender = bench.spawn(
        "env", "GR_CONF_LOG_LOG_FILE=gr.log", *PREFIX, "tx", "--freq", "1G", "--to",
        bench.name("tx", "soapy", fail_setup=1),
    )  # fmt: skip
    assert "the radio failed: no buffer for the stream" in bench.wait(sender, 1)[1]
    assert (bench.folder / "gr.log").exists()


def test_a_receiver_decodes_all_that_came_before_the_failure(bench):
    air = np.concatenate(modem.transmit([bytes(100)] * 9, amplitude=0.7))
    air.tofile(bench.folder / "air")
    names = [bench.name("rx", driver, **{fault: len(air)}) for driver, fault in RECEIVING]
    listeners = [bench.spawn(sys.executable, LISTEN, name) for name in names]
    for listener, ((_, fault), words) in zip(listeners, RECEIVING.items(), strict=True):
        result = json.loads(bench.wait(listener, 7)[0].splitlines()[-1])
        assert words in result["error"]
        assert result["packets_ok"] == (0 if fault == "fail_setup" else 9)
