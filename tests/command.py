# SPDX-License-Identifier: GPL-3.0-or-later
"""Running `chirpdft` as a user does."""

import json
import os
import subprocess
import sys

PREFIX = [sys.executable, "-m", "gnuradio.chirpdft"]


def run(*args, status=0, timeout=240, **options):
    options.setdefault("text", True)
    done = subprocess.run(
        [*PREFIX, *map(str, args)], capture_output=True, timeout=timeout, **options
    )
    assert done.returncode == status, done.stderr
    return done


def run_json(*args, **options):
    return json.loads(run(*args, "--json", **options).stdout)


def assert_refused(words, *args, **options):
    done = run(*args, status=2, **options)
    assert done.stdout == ""
    assert len(done.stderr.splitlines()) == 1, done.stderr
    assert words in done.stderr


def peak_megabytes(*args):
    process = subprocess.Popen([*PREFIX, *map(str, args)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0
    return usage.ru_maxrss / 1024
