# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft rx` and `tx` as whole processes: all their threads, in user and system time.

A process's *work* runs from the end of its imports to its printed report. The rest is *start-up*:
the interpreter, the imports and the exit.
"""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from .. import Channel, simd_target
from ..recordings import open_reader, open_writer
from ..units import SAMP_RATE
from .timing import Comparison, Effort

#: At 7.68 Msps, about 3 s of air.
_PACKETS, _USUAL_PACKETS = 800, 1000
#: Fast, which keeps a long recording small.
_SCALING_MCS = 8
_DEFAULT_BYTES = 256
_SNR_DB = 10

_PROCESS = """
import re, sys, time
import gnuradio.chirpdft as chirpdft
{imports}
chirpdft.set_simd_target(sys.argv[1])
arguments, start = sys.argv[2:], time.process_time()
{work}
work = time.process_time() - start
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(work, peak, file=sys.stderr)
"""
_COMMAND = _PROCESS.format(
    imports="from gnuradio.chirpdft import cli; __import__(f'{cli.__name__}.{sys.argv[2]}')",
    work="cli.main([*arguments, '--json'])",
)
#: Of buffers from the default to 2^19 samples, this length makes the peer fastest.
_PEER = _PROCESS.format(
    imports="from gnuradio import blocks, gr",
    work="""
graph, receiver = gr.top_block(), chirpdft.packet_rx()
source = blocks.file_source(gr.sizeof_gr_complex, arguments[0])
source.set_min_output_buffer(1 << 16)
graph.connect(source, receiver)
graph.run()
print('{"packets_ok": %d}' % receiver.packets_ok())
""",
)


class _Cost(NamedTuple):
    work_s: float
    start_up_s: float
    peak_mb: float
    packets_ok: int


def _run(script: str, *arguments: object, stdin: IO[bytes] | None = None) -> _Cost:
    package_parent = Path(sys.modules["gnuradio.chirpdft"].__path__[0]).parents[1]
    path = os.pathsep.join(filter(None, [str(package_parent), os.environ.get("PYTHONPATH")]))
    before = os.times()
    done = subprocess.run(
        [sys.executable, "-P", "-c", script, simd_target(), *map(str, arguments)],
        stdin=stdin,
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": path},
        check=False,
    )
    after = os.times()
    if done.returncode:
        raise RuntimeError(f"a timed process failed: {done.stderr.strip().splitlines()[-1:]}")
    total = sum(after[2:4]) - sum(before[2:4])
    work, peak = map(float, done.stderr.split()[-2:])
    report = json.loads(done.stdout.splitlines()[-1])
    return _Cost(work, total - work, peak / 1024, report.get("packets_ok", 0))


def _from_pipe(path: Path, *options: object) -> _Cost:
    """The writer's time is not counted: it ends after `_run` has read the clock."""
    with subprocess.Popen(["cat", path], stdout=subprocess.PIPE) as writer:
        return _run(_COMMAND, "rx", "--from", "-", *options, stdin=writer.stdout)


def _medians(jobs: Sequence[Callable[[], _Cost]], repeats: int) -> list[_Cost]:
    """The jobs take turns, so that a change in the machine's load affects all."""
    rounds = [[job() for job in jobs] for _ in range(repeats)]
    return [
        _Cost(*map(statistics.median, zip(*costs, strict=True)))
        for costs in zip(*rounds, strict=True)
    ]


def _random_file(path: Path, size: int) -> Path:
    path.write_bytes(np.random.default_rng(0).bytes(size))
    return path


def _record(path: Path, *options: object) -> int:
    """Records `tx` with no gaps, through the paper's channel. Returns the count of samples."""
    sent = path.with_name("sent.cf32")
    _run(_COMMAND, "tx", *options, "--gap", 0, "--amplitude", 0.25, "--to", sent)
    power = np.mean(abs(np.fromfile(sent, np.complex64, 1 << 16)) ** 2)
    noise_var = 2 * power / 10 ** (_SNR_DB / 10)
    channel = Channel(samp_rate=SAMP_RATE, samples_per_chip=2, noise_var=noise_var)
    with (
        open_reader(str(sent), rate=SAMP_RATE) as reader,
        open_writer(str(path), rate=SAMP_RATE) as writer,
    ):
        for chunk in reader.chunks():
            writer.write(channel.apply(chunk))
    sent.unlink()
    return writer.samples


def _as_integers(path: Path, name: str, component: type[np.int16 | np.int8]) -> Path:
    limit = np.iinfo(component).max
    with open_reader(str(path), rate=SAMP_RATE) as reader, path.with_name(name).open("wb") as file:
        for chunk in reader.chunks():
            np.rint(limit * chunk.view(np.float32).clip(-1, 1)).astype(component).tofile(file)
    return path.with_name(name)


def _beside_peer(
    path: Path, samples: int, jobs: dict[str, Callable[[], _Cost]], effort: Effort
) -> tuple[list[Comparison], Comparison]:
    """The rate of each job, and the first one's start-up. The peer reads the cf32 at `path`."""
    peer, *costs = _medians([lambda: _run(_PEER, path), *jobs.values()], effort.repeats)
    if min(cost.packets_ok for cost in costs) < 0.9 * peer.packets_ok:
        raise RuntimeError("chirpdft rx decoded fewer packets than packet_rx")
    rates = [
        Comparison(
            f"chirpdft rx, {name}",
            "packet_rx alone",
            "samples/CPU-s",
            samples / cost.work_s,
            samples / peer.work_s,
        )
        for name, cost in zip(jobs, costs, strict=True)
    ]
    start_ups = costs[0].start_up_s, peer.start_up_s
    return rates, Comparison("chirpdft rx, start-up", "a packet_rx script", "CPU-s", *start_ups)


def receiver(effort: Effort) -> Iterator[Comparison]:
    """A file is received and written, with each size of packet; then a test is scored."""
    packets = effort.scaled(_PACKETS)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        air, output = folder / "air.sigmf-data", ("--output", folder / "got")
        jobs: dict[str, Callable[[], _Cost]]
        for size in (400, _DEFAULT_BYTES):
            file = _random_file(folder / "file", packets * size)
            samples = _record(air, file, "--packet-bytes", size)
            jobs = {
                f"{size} bytes, recording": lambda: _run(_COMMAND, "rx", air, *output),
                f"{size} bytes, pipe": lambda: _from_pipe(air, *output),
            }
            rates, start_up = _beside_peer(air, samples, jobs, effort)
            yield from rates
        yield start_up


def other_inputs(effort: Effort) -> Iterator[Comparison]:
    """Integer samples, of which the peer gets the cf32, and a test's error rates."""
    packets = effort.scaled(_PACKETS)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        air = folder / "air.sigmf-data"
        samples = _record(air, _random_file(folder / "file", packets * _DEFAULT_BYTES))
        ci16, ci8 = _as_integers(air, "air.ci16", np.int16), _as_integers(air, "air.ci8", np.int8)
        jobs: dict[str, Callable[[], _Cost]] = {
            "ci16": lambda: _run(_COMMAND, "rx", ci16, "--input-rate", SAMP_RATE),
            "ci8": lambda: _run(_COMMAND, "rx", ci8, "--input-rate", SAMP_RATE),
        }
        yield from _beside_peer(air, samples, jobs, effort)[0]
        samples = _record(air, "--packets", packets)
        jobs = {"a test": lambda: _run(_COMMAND, "rx", air)}
        yield from _beside_peer(air, samples, jobs, effort)[0]


def scaling(effort: Effort) -> Iterator[Comparison]:
    """A file of ten times the usual size. It goes by way of a SigMF recording."""
    counts = [times * effort.scaled(_USUAL_PACKETS) for times in (10, 1)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def jobs(count: int) -> list[Callable[[], _Cost]]:
            file = _random_file(folder / f"{count}", count * _DEFAULT_BYTES)
            air = folder / f"{count}.sigmf-meta"
            return [
                lambda: _run(_COMMAND, "tx", file, "--mcs", _SCALING_MCS, "--to", air),
                lambda: _run(_COMMAND, "rx", air, "--output", folder / "got"),
            ]

        costs = _medians([job for count in counts for job in jobs(count)], effort.repeats)
    for command, large, usual in zip(("tx", "rx"), costs[:2], costs[2:], strict=True):
        names = f"chirpdft {command}, ten times the file", "the usual file"
        times = large.work_s / counts[0], usual.work_s / counts[1]
        yield Comparison(*names, "CPU-s/packet", *times)
        yield Comparison(*names, "peak MB", large.peak_mb, usual.peak_mb)
