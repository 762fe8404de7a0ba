# SPDX-License-Identifier: GPL-3.0-or-later
"""The real ping, iperf3 and curl on a testbed. The bulk of the data goes from near to far."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import random
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any

from ..emulator.levels import Levels
from ..modem import Frame
from ..units import SAMP_RATE
from .testbed import End, Testbed

TOOLS = ("ping", "iperf3", "curl", "ss", "nsenter", "setpriv")
#: The reference channel, at `SAMP_RATE`. At a lower rate it is slowed to match.
_DELAY_SPREAD, _MAX_DOPPLER = 300e-9, 2000

#: The channel's time at which a trial begins, with the link up.
_START_S = 1.5
#: (seconds, dB below the peak SNR): 25 dB down and up every 6 s, with an outage half way down.
SWING_PEAK_DB, _OUTAGE = 25, (9, 11)
SWING = (
    *((0, 0), (_START_S, 0), (4.5, -25), (7.5, 0)),
    *((_OUTAGE[0], -12.5), (_OUTAGE[0], -100), (_OUTAGE[1], -100), (_OUTAGE[1], -12.5)),
    *((12.5, -25), (15.5, 0)),
)
_LONGEST_BURST_BYTES = 16384
_IPERF_PORT, _HTTP_PORT = 5201, 8000
_PING_MARGIN_S, _GRACE_S = 1, 60

Json = dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Setting:
    samp_rate: float
    snr_db: float
    seed: int
    mcs: int | None = None
    combining: bool = True
    levels: Sequence[tuple[float, float]] = ()

    @property
    def channel(self) -> Json:
        slowed = SAMP_RATE / self.samp_rate
        return {
            "model": "tdl-c",
            "delay_spread": _DELAY_SPREAD * slowed,
            "max_doppler": _MAX_DOPPLER / slowed,
        }


@contextlib.contextmanager
def _running(setting: Setting) -> Iterator[Testbed]:
    with contextlib.ExitStack() as stack:
        bed = Testbed(stack, setting.samp_rate)
        fixed = () if setting.mcs is None else ("--mcs", setting.mcs)
        for end in bed.ends:
            bed.start_link(end, *fixed, *["--no-combining"] * (not setting.combining))
        # Both streams stand still until the channels start, so their schedules run together.
        bed.wait("the links to start", lambda: all(end.status() for end in bed.ends))
        channel = setting.channel
        options = [
            *("--channel", channel["model"], "--delay-spread", f"{channel['delay_spread']}s"),
            *("--max-doppler", f"{channel['max_doppler']}Hz", "--snr", setting.snr_db),
            *("--signal-power", bed.near.status()["signal_power"]),
        ]
        if setting.levels:
            options += ["--level", ",".join(f"{time}:{db}" for time, db in setting.levels)]
        bed.start_channels(options, setting.seed)
        yield bed


def serve(bed: Testbed, end: End, port: int, *command: object) -> None:
    """Returns once the server listens."""
    bed.vital[f"the server on port {port}"] = end.spawn(*command, stdout=subprocess.DEVNULL)
    listening = ("ss", "--no-header", "--listening", "--tcp", "--numeric", f"sport = {port}")
    bed.wait("a server", lambda: end.spawn(*listening).communicate()[0])


def _begin(bed: Testbed) -> int:
    """Waits for the start of a trial, and returns the index of its first status."""
    bed.wait("the link to come up", lambda: bed.is_up(), 20)
    bed.wait("the channel", lambda: bed.near.status()["stream_seconds"] >= _START_S)
    return len(bed.near.statuses()) - 1


def _output(bed: Testbed, process: subprocess.Popen[str], name: str, seconds: float) -> str:
    output: list[str] = []

    def has_ended() -> bool:
        with contextlib.suppress(subprocess.TimeoutExpired):
            output.extend(process.communicate(timeout=0.01))
        return bool(output)

    bed.wait(f"{name} to end", has_ended, seconds + _GRACE_S)
    if process.returncode and not output[0]:
        raise RuntimeError(f"{name} failed: {' '.join(output[1].split())}")
    return output[0]


def _course(bed: Testbed, setting: Setting, first: int) -> Json:
    """The sender's view, from its status number `first` on."""
    statuses = bed.near.statuses()[first:]
    start, end = statuses[0], statuses[-1]
    levels = Levels(setting.levels or ((0, 0), (1, 0)), setting.samp_rate)
    seconds = end["seconds"] - start["seconds"]
    return {
        "mcs": setting.mcs,
        "combining": setting.combining,
        "retransmissions": end["retransmissions"] - start["retransmissions"],
        "pace": (end["stream_seconds"] - start["stream_seconds"]) / seconds if seconds else 1.0,
        "trace": [
            {
                "seconds": each["seconds"] - start["seconds"],
                "channel_snr_db": setting.snr_db + float(levels.db_at(each["stream_seconds"])),
                **{key: each[key] for key in ("up", "peer_snr_db", "mcs", "tx_goodput")},
            }
            for each in statuses
        ],
    }


def start_ping(bed: Testbed, count: int, interval: float) -> subprocess.Popen[str]:
    return bed.near.spawn("ping", "-n", "-c", count, "-i", f"{interval:.3f}", bed.far.address)


def ping_times(output: str) -> list[float]:
    """In seconds, for each answer."""
    return [float(each) / 1e3 for each in re.findall(r"time=([\d.]+) ms$", output, re.MULTILINE)]


def tcp(setting: Setting, seconds: int, pings: int = 0) -> Json:
    """iperf3 for `seconds`, with `pings` spread over all of it but the first and last."""
    with _running(setting) as bed:
        serve(bed, bed.far, _IPERF_PORT, "iperf3", "--server", "--bind", bed.far.address)
        first = _begin(bed)
        client = bed.near.spawn("iperf3", "--client", bed.far.address, "--time", seconds, "--json")
        times = []
        if pings:
            time.sleep(_PING_MARGIN_S)
            ping = start_ping(bed, pings, (seconds - 2 * _PING_MARGIN_S) / pings)
            times = ping_times(_output(bed, ping, "ping", seconds))
        report = json.loads(_output(bed, client, "iperf3", seconds))
        if "error" in report:
            raise RuntimeError(f"iperf3 failed: {report['error']}")
        return {
            "tcp_goodput": report["end"]["sum_received"]["bits_per_second"],
            "pings": pings,
            "pings_answered": len(times),
            "ping_median": statistics.median(times) if times else None,
            "ping_most": max(times, default=None),
            **_course(bed, setting, first),
        }


def serve_file(bed: Testbed, content: bytes) -> str:
    """At the near end. Returns its URL."""
    (folder := bed.folder / "served").mkdir()
    (folder / "file").write_bytes(content)
    server = (sys.executable, "-m", "http.server", "--directory", folder, "--bind")
    serve(bed, bed.near, _HTTP_PORT, *server, bed.near.address, _HTTP_PORT)
    return f"http://{bed.near.address}:{_HTTP_PORT}/file"


def download(bed: Testbed, url: str, limit: float) -> tuple[bytes, float]:
    """What curl has fetched at the far end within `limit` seconds, and how long it ran."""
    (path := bed.folder / "fetched").write_bytes(b"")
    curl = ("curl", "--disable", "--silent", "--show-error", "--noproxy", "*", "--output", path)
    process = bed.far.spawn(*curl, "--max-time", limit, "--write-out", "%{time_total}", url)
    seconds = float(_output(bed, process, "curl", limit))
    return path.read_bytes(), seconds


def fetch(setting: Setting, size: int, limit: float) -> Json:
    """curl fetches `size` random bytes, and is stopped after `limit` seconds."""
    content = random.Random(setting.seed).randbytes(size)
    with _running(setting) as bed:
        url = serve_file(bed, content)
        first = _begin(bed)
        fetched, seconds = download(bed, url, limit)
        return {
            "bytes": size,
            "bytes_fetched": len(fetched),
            "intact": fetched == content,
            "seconds": seconds,
            **_course(bed, setting, first),
        }


def most_bytes_in_swing(mcs: int, samp_rate: float, seconds: float) -> float:
    """What an MCS could carry in a trial's first `seconds`, if only the outage cost it anything."""
    airtime = Frame(_LONGEST_BURST_BYTES, mcs=mcs, samp_rate=samp_rate).num_samples / samp_rate
    lost = min(max(_START_S + seconds, _OUTAGE[0]), _OUTAGE[1]) - _OUTAGE[0]
    return (seconds - lost) * _LONGEST_BURST_BYTES / airtime
