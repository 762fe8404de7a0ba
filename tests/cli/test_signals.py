# SPDX-License-Identifier: GPL-3.0-or-later
"""A second Ctrl-C or SIGTERM ends a command that the first could not."""

import signal
import subprocess
import sys
import time

import pytest
from command import PREFIX
from gnuradio.chirpdft.cli.output.live import Live

#: Locking a mutex twice waits for ever in C, and no signal wakes it.
STUCK = """
import ctypes
from gnuradio.chirpdft.cli._signals import second_signal_exits
lock, mutex = ctypes.CDLL(None).pthread_mutex_lock, ctypes.create_string_buffer(64)
with second_signal_exits():
    lock(mutex)
    print(flush=True)
    lock(mutex)
"""


def status_after(command, first, second):
    """The signals follow the command's first output, of which no more is read."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
        try:
            process.stdout.read(1)
            for number in (first, second):
                time.sleep(1)
                assert process.poll() is None
                process.send_signal(number)
            return process.wait(30)
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("first", "second"), [(signal.SIGTERM, signal.SIGINT), (signal.SIGINT, signal.SIGTERM)]
)
def test_tx_into_a_pipe_that_nobody_reads(first, second):
    assert status_after([*PREFIX, "tx", "--to", "-"], first, second) == 128 + second


def test_a_main_thread_that_is_stuck_outside_python():
    assert status_after([sys.executable, "-c", STUCK], signal.SIGINT, signal.SIGINT) == 130


def test_a_signal_that_comes_twice_at_once_is_still_the_first():
    script = """
import signal, time
from gnuradio.chirpdft.cli.output.live import Live
with Live(str) as live:
    signal.raise_signal(signal.SIGTERM), signal.raise_signal(signal.SIGTERM)
    time.sleep(0.3)
print(live.interrupted)
"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=120) == b"True\n"


def test_the_handlers_are_put_back():
    before = [signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)]
    with Live(str):
        pass
    assert [signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)] == before
    assert signal.set_wakeup_fd(-1) == -1
