# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft link` between network namespaces. Only delivery is checked, at a low sample rate."""

import contextlib
import json
import os
import shutil
import signal
import subprocess

import pytest
from command import PREFIX, assert_refused
from gnuradio.chirpdft.link import namespace, testbed, trials

LACKS = namespace.obstacle() or next(
    (f"{tool} is not installed" for tool in ("ip", *trials.TOOLS) if not shutil.which(tool)), None
)
needs_tun = pytest.mark.skipif(bool(LACKS), reason=str(LACKS))
PATIENT = ("--max-delay", 60)


@pytest.fixture
def stack():
    with contextlib.ExitStack() as stack:
        yield stack


def output(process, status=0):
    out, errors = process.communicate(timeout=240)
    assert process.returncode == status, out + errors
    return out, errors


def ping(end, address):
    """Sends until three are answered."""
    out, _ = output(end.spawn("ping", "-n", "-c", 3, "-i", 0.2, "-w", 60, address))
    assert len(trials.ping_times(out)) >= 3
    assert "DUP" not in out


@needs_tun
def test_ping_and_tcp_cross_a_channel_and_a_restart(stack, rng):
    bed = testbed.Testbed(stack, 480e3)
    near, far = bed.ends
    for end, address in ((near, "2001:db8::1/64"), (far, "2001:db8::2/64")):
        bed.start_link(end, *PATIENT, "--json", "--address", f"{end.address}/24", address)
    bed.start_channels(["--channel", "tdl-c", "--max-doppler", 125, "--snr", 20])
    bed.wait("the link", bed.is_up)
    ping(near, far.address)
    ping(far, "2001:db8::1")
    content = rng.bytes(40_000)
    assert trials.download(bed, trials.serve_file(bed, content), 200)[0] == content
    routes = output(near.spawn("ip", "-4", "route"))[0].splitlines()
    assert [route.split()[0] for route in routes] == ["192.0.2.0/24"]

    (old := bed.vital.pop("the far link")).kill()
    old.wait()
    bed.start_link(far, *PATIENT)
    bed.wait("the link to come back", lambda: near.status()["restarts"] and bed.is_up())
    ping(near, far.address)

    (link := bed.vital.pop("the near link")).send_signal(signal.SIGINT)
    out, errors = output(link, 130)
    report = json.loads(out)
    assert (report["restarts"], report["failure"]) == (1, None)
    assert report["acknowledged"] > len(content) / 1500
    assert "WireGuard" in errors
    assert "chirp0" not in output(near.spawn("ip", "link"))[0]


@needs_tun
@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give the device an owner")
def test_without_the_right_it_says_what_to_do_and_that_works(stack):
    space = namespace.Namespace(stack)
    powerless = ("setpriv", "--bounding-set", "-net_admin", "--inh-caps", "-net_admin")
    link = (*powerless, *PREFIX, "link", "--to", "/dev/null", "--from", "/dev/null")
    (line,) = output(space.spawn(*link, "--address", "192.0.2.1/24"), 1)[1].splitlines()
    output(space.spawn("sh", "-ec", line.split("`")[1]))
    out, _ = output(space.spawn(*link, "--duration", 0.1))
    assert "chirp0 down: no peer is heard" in out


@needs_tun
def test_it_ends_with_its_standard_input(stack):
    link = (*PREFIX, "link", "--address", "192.0.2.1/24", "--to", "-", "--from", "-")
    process = namespace.Namespace(stack).spawn(
        *link, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
    )
    assert "the incoming samples have ended" in process.communicate(timeout=240)[1]
    assert process.returncode == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--address 192.0.2.1", "with a prefix"),
        ("--address 192.0.2.1/24 192.0.2.2/24", "only one IPv4"),
        ("--address 2001:db8::1/64 --mtu 1000", "--mtu is 1000"),
        ("--tun a/b", "--tun is 'a/b'"),
        ("--tun absent0", "--address is needed"),
        ("--mcs 16", "--mcs is 16"),
        ("--link-id 65536", "--link-id is 65536"),
        ("--rx-gain 3", "--rx-gain is only for a radio"),
        ("--to x.sigmf", "raw cf32"),
        ("--to uhd: --from uhd: --freq 2.4G", "--rx-freq is needed"),
        ("--to uhd: --from uhd: --freq 2.4G --rx-freq 2.4G", "a frequency of its own"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_opened(options, words, tmp_path):
    assert_refused(words, "link", "--to", "a", "--from", "b", *options.split(), cwd=tmp_path)
    assert not list(tmp_path.iterdir())
