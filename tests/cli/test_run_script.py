# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run` when apt is locked. PATH holds only stand-ins and plain tools: apt is never reached."""

import shutil
import subprocess
from pathlib import Path

import pytest

RUN = Path(__file__).parents[2] / "run"
HELD = "E: Could not get lock {}. It is held by process 812 (unattended-upgr)"
LISTS, DPKG = HELD.format("/var/lib/apt/lists/lock"), HELD.format("/var/lib/dpkg/lock-frontend")
PAST_APT = 42

APT_GET = """
echo "$1" >>calls
[[ $1 == "$STEP" && $(grep -cx "$1" calls) -le $FAILURES ]] || exit 0
[[ $LC_ALL == C ]] && echo "$MESSAGE" >&2 || echo "E: Sperre nicht bekommen" >&2
exit 100
"""
STAND_INS = {
    "apt-get": APT_GET,
    "dpkg-query": "",
    "sudo": 'exec "$@"',
    "sleep": "",
    "mkdir": f"exit {PAST_APT}",  # the first step after the packages
}


def attempt(folder, step, message, failures):
    for name, body in STAND_INS.items():
        (folder / name).write_text(f"#!{shutil.which('bash')}\n{body}\n")
        (folder / name).chmod(0o755)
    for name in ("bash", "cat", "dirname", "env", "grep", "mktemp", "readlink", "rm"):
        (folder / name).symlink_to(shutil.which(name))
    env = {"PATH": folder, "TMPDIR": folder, "STEP": step, "MESSAGE": message, "FAILURES": failures}
    env = {name: str(value) for name, value in env.items()}
    done = subprocess.run(
        [RUN, "true"], cwd=folder, env=env, capture_output=True, text=True, timeout=120
    )
    assert not list(folder.glob("tmp.*"))
    return done.returncode, done.stderr, (folder / "calls").read_text().split()


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("update", LISTS),
        ("install", DPKG),
        ("install", "dpkg: error: dpkg frontend lock was locked by another process with pid 812"),
    ],
)
def test_it_waits_for_a_lock_and_says_who_holds_it(tmp_path, step, message):
    status, errors, calls = attempt(tmp_path, step, message, 3)
    assert (status, calls.count(step), len(calls), calls[-1]) == (PAST_APT, 4, 5, "install")
    (line,) = errors.splitlines()[1:]
    assert line.startswith("run: waiting for apt")
    assert "812" in line


def test_it_gives_up_on_a_lock_that_is_never_freed(tmp_path):
    status, errors, calls = attempt(tmp_path, "update", LISTS, 10**6)
    assert (status, set(calls)) == (1, {"update"})
    assert "still locked after 15 minutes" in errors.splitlines()[-1]


def test_another_fault_ends_it_at_once_with_apts_message(tmp_path):
    message = "E: Unable to locate package gnuradio"
    status, errors, calls = attempt(tmp_path, "install", message, 1)
    assert (status, calls, errors.splitlines()[-1]) == (100, ["update", "install"], message)
