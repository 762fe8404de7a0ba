# SPDX-License-Identifier: GPL-3.0-or-later
"""A Dask cluster on loopback that lacks workers, or the module, or goes away."""

import contextlib
import json
import logging
import select
import signal
import subprocess
import sys
import time
from unittest import mock

import command
import pytest
from gnuradio.chirpdft.modem.trial import Trial
from gnuradio.chirpdft.simulation import Workers, cluster

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@pytest.fixture
def start(tmp_path):
    with contextlib.ExitStack() as stack:

        def started(*argv, **options):
            process = stack.enter_context(subprocess.Popen(argv, cwd=tmp_path, **options))
            stack.callback(process.kill)
            return process

        yield started


def wait_for(read):
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError, ValueError):
            if value := read():
                return value
        time.sleep(0.05)
    pytest.fail("timed out")


def dask(part, *args, without_module=False):
    block = "sys.modules['gnuradio'] = None; " * without_module
    code = f"import sys; {block}from distributed.cli.dask_{part} import main; main()"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    return sys.executable, "-c", code, *local, *args


@pytest.fixture
def scheduler(start, tmp_path):
    """It has no need of the module."""
    options = "--port", "0", "--scheduler-file", "scheduler.json"
    process = start(*dask("scheduler", *options, without_module=True), **QUIET)
    process.address = wait_for(lambda: json.loads((tmp_path / "scheduler.json").read_text()))[
        "address"
    ]
    return process


def worker(scheduler, **options):
    flags = "--no-nanny", "--nthreads", "1", "--local-directory", "."
    return dask("worker", scheduler.address, *flags, **options)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL], ids=lambda stop: stop.name)
def test_a_run_waits_aloud_for_a_worker_and_keeps_its_work_when_the_scheduler_stops(
    start, scheduler, tmp_path, stop
):
    def draws():
        return json.loads((tmp_path / "a.json").read_text())["points"][0]["draws"]

    options = ["ber", "--ebn0", "40", "--max-bits", "1e14", "--save", "a.json", "--scheduler"]
    run = start(*command.PREFIX, *options, scheduler.address, stderr=subprocess.PIPE, text=True)
    assert select.select([run.stderr], [], [], 90)[0], "no warning came"
    start(*worker(scheduler), **QUIET)
    done = wait_for(draws)
    scheduler.send_signal(stop)
    first, *_, last = lines = run.communicate(timeout=60)[1].splitlines()
    assert f"warning: the Dask scheduler at {scheduler.address} has no workers" in first
    assert f"the Dask scheduler at {scheduler.address} stopped. The same command" in last
    assert all(line.startswith("chirpdft ber: ") for line in lines), "\n".join(lines)
    assert run.returncode == 1
    assert draws() >= done


def test_a_worker_without_the_module_is_named(start, scheduler):
    start(*worker(scheduler, without_module=True), **QUIET)
    done = command.run("per", "--scheduler", scheduler.address, status=1, timeout=90)
    *earlier, last = done.stderr.splitlines()
    assert all("has no workers" in line for line in earlier), earlier
    assert last.startswith("chirpdft per: the Dask worker at tcp://127.0.0.1:")
    assert "cannot import gnuradio.chirpdft" in last
    assert scheduler.address not in last


@pytest.mark.filterwarnings("ignore:.*has no workers")
def test_a_scheduler_that_falls_silent_fails_the_work(scheduler, monkeypatch):
    with Workers(scheduler=scheduler.address) as workers:
        job = workers.submit(abs, -1)
        scheduler.send_signal(signal.SIGSTOP)
        monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 1)
        with pytest.raises(RuntimeError, match="has not answered"):
            job.result(60)


@pytest.mark.filterwarnings("ignore:.*has no workers")
def test_dasks_own_notes_of_a_lost_connection_are_off_only_while_we_use_it(scheduler):
    import distributed.batched

    with Workers(scheduler=scheduler.address) as workers:
        workers.submit(abs, -1)
        assert distributed.batched.logger.getEffectiveLevel() == logging.WARNING
    assert distributed.batched.logger.getEffectiveLevel() == logging.INFO


def test_per_keeps_its_work_on_ctrl_c_and_ends_on_a_cluster_as_it_would_here(
    start, scheduler, tmp_path
):
    line = "per --mcs 9,12 --snr 0,15 --packet-bytes 4096 --packets 12 --skip dominated"

    def interrupt(*args):
        if len(pieces) == 2:
            raise KeyboardInterrupt
        pieces.append(count_lost(*args))
        return pieces[-1]

    pieces, count_lost, save = [], Trial.count_lost, f"--save {tmp_path / 'a.json'}"
    start(*worker(scheduler), **QUIET)
    with mock.patch.object(Trial, "count_lost", interrupt):
        cut, _ = command.call(f"{line} {save} --workers 1")
    assert (cut.status, "unfinished" in cut.text) == (130, True)
    kept = json.loads((tmp_path / "a.json").read_text())["curves"]
    assert sum(point["packets"] for curve in kept for point in curve["points"]) == 6
    there = command.run_json(*f"{line} {save} --scheduler {scheduler.address}".split())
    assert there["curves"] == command.call(f"{line} --workers 1")[0].data["curves"]
