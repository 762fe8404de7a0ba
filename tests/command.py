# SPDX-License-Identifier: GPL-3.0-or-later
"""Running `chirpdft` as a user does."""

import functools
import json
import re
import subprocess
import sys
import warnings

import warm
from gnuradio.chirpdft import cli

#: The command in a new interpreter. `warm_prefix()` starts sooner, with the limits in warm.py.
PREFIX = [sys.executable, "-m", "gnuradio.chirpdft"]
warm_prefix = functools.cache(warm.start)


def run(*args, status=0, timeout=240, **options):
    options.setdefault("text", True)
    done = subprocess.run(
        [*warm_prefix(), *map(str, args)], capture_output=True, timeout=timeout, **options
    )
    assert done.returncode == status, done.stderr
    return done


def run_json(*args, **options):
    return json.loads(run(*args, "--json", **options).stdout)


def assert_refused(words, *args, **options):
    """With one line of error, after any warnings."""
    done = run(*args, status=2, **options)
    assert done.stdout == ""
    *earlier, error = done.stderr.splitlines()
    assert all(re.match(r"chirpdft \w+: warning: ", line) for line in earlier), done.stderr
    assert words in error


def warned(function, *args):
    """What a function returns, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        result = function(*args)
    return result, [str(each.message) for each in caught if each.category is UserWarning]


def parse(line):
    """A string, or a list of words where a path may hold a space."""
    return cli.parse(line.split() if isinstance(line, str) else list(map(str, line)))[1]


def call(line):
    """The outcome and warnings of a command run in this process, which is far cheaper."""

    def parse_and_run():
        args = parse(line)
        args.stdout = 1
        return args.run(args)

    return warned(parse_and_run)


_REPORT_PEAK = """
import atexit, runpy, sys
atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
runpy.run_module("gnuradio.chirpdft", run_name="__main__")
"""


def peak_megabytes(*args):
    """From the process itself: getrusage() starts from the size of the parent."""
    done = subprocess.run(
        [sys.executable, "-c", _REPORT_PEAK, *map(str, args)],
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    return int(re.search(r"VmHWM:\s*(\d+)", done.stderr)[1]) / 1024
