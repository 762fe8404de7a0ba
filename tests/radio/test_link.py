# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft link` on a full-duplex radio."""

import contextlib
import shutil

import pytest
from gnuradio.chirpdft.link import namespace, testbed, trials

LACKS = namespace.obstacle() or (not shutil.which("ping") and "ping is not installed")
pytestmark = pytest.mark.skipif(bool(LACKS), reason=str(LACKS))
RATE = ("--samp-rate", "480k")


def test_ping_crosses_from_gr_uhd_to_gr_soapy_and_back(bench):
    clock = bench.shared_air()
    with contextlib.ExitStack() as stack:
        bed = testbed.Testbed(stack, 480e3)
        for end, driver, sends, hears in (
            (bed.near, "uhd", "2.41G", "2.47G"),
            (bed.far, "soapy", "2.47G", "2.41G"),
        ):
            (bed.folder / hears).touch()
            logs = [bench.folder / f"{end.name}-{way}.log" for way in ("tx", "rx")]
            sink = bench.name("tx", driver, air=sends, log=logs[0], fifo=16384, **clock)
            source = bench.name("rx", driver, air=hears, log=logs[1], **clock)
            tuning = ("--freq", sends, "--rx-freq", hears, "--gain", 12, "--rx-gain", 25)
            places = ("--to", sink, "--from", source)
            bed.vital[end.name] = end.start(*places, *tuning, *RATE, env=bench._environment)
        bed.wait("the link", bed.is_up)
        ping = bed.near.spawn("ping", "-n", "-c", 3, "-i", 0.2, "-w", 60, bed.far.address)
        assert len(trials.ping_times(ping.communicate()[0])) >= 3
    for end, gain in (("near-tx", 12), ("near-rx", 25), ("far-tx", 12), ("far-rx", 25)):
        assert float(bench.logged(end, "gain")[-1][-1]) == gain


def test_a_failing_receiver_ends_the_link_though_the_sender_works(bench):
    clock = bench.shared_air()
    source = bench.name("rx", "soapy", die=1000, **clock)
    sink = bench.name("tx", "soapy", air="/dev/null", paced=1)
    places = ("--to", sink, "--from", source, "--freq", "2.41G", "--rx-freq", "2.47G")
    link = bench.spawn(*testbed.CHIRPDFT, "link", "--address", "192.0.2.1/24", *places, *RATE)
    assert "chirpdft link: the radio failed: Soapy source error" in bench.wait(link, 1)[1]
