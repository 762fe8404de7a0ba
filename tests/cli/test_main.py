# SPDX-License-Identifier: GPL-3.0-or-later
import signal
import subprocess
import sys
import time

import pytest

STUCK_IN_CLEANING_UP = """
import sys, time
from gnuradio.chirpdft import cli
from gnuradio.chirpdft.cli import doctor

def run(args):
    while True:
        try:
            print("waiting", file=sys.stderr, flush=True)
            for _ in range(6000):  # A signal just before a sleep is handled only after it.
                time.sleep(0.1)
        except KeyboardInterrupt:
            pass

doctor.run = run
cli.main(["doctor"])
"""


def test_a_second_ctrl_c_ends_any_command():
    argv = [sys.executable, "-c", STUCK_IN_CLEANING_UP]
    with subprocess.Popen(argv, stderr=subprocess.PIPE) as process:
        try:
            assert process.stderr.readline() == b"waiting\n"
            process.send_signal(signal.SIGINT)
            assert process.stderr.readline() == b"waiting\n"
            time.sleep(1)  # two signals close together count as one
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["tx", "rx"])
def test_a_command_starts_without_the_slow_libraries(name):
    script = f"import sys, gnuradio.chirpdft.cli as c; c.parse([{name!r}]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120).split()
    assert f"gnuradio.chirpdft.cli.{name}" in loaded
    assert not {"scipy", "matplotlib", "distributed"} & set(loaded)
