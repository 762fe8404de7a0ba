# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands in the last release's manual still work. .ci/release puts this among its tests."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
#: In the manual's order, since some read what an earlier one wrote. Those for a radio are left out.
COMMANDS = [
    line.replace("./run chirpdft", "chirpdft").replace("./run", "chirpdft").strip()
    for page in PAGES
    for line in re.findall(
        r"^ +((?:\./run demo|(?:\./run )?chirpdft )[^#\n]*)", page.read_text(), re.M
    )
    if not re.search("uhd:|soapy:", line)
]
#: Added to commands that take minutes. They still have to accept every option of the manual's.
SHORTER = {
    "bench": "--only lmmse --repeats 1",
    "ber": "--max-bits 200k",
    "paper": "--quick",
    "per": "--packets 10",
}


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    shutil.copy(ROOT / "README.md", folder)
    np.full(20_000, 1000, np.int16).tofile(folder / "usrp_samples.dat")
    environment = {k: v for k, v in os.environ.items() if not k.startswith("XDG_")}

    def run(command):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=folder,
            env=environment | {"HOME": str(folder)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return folder

    return run


def test_the_manual_has_commands():
    assert {"demo", "tx", "rx", "channel", *SHORTER} <= {each.split()[1] for each in COMMANDS}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_succeeds_and_writes_its_files(shell, command):
    folder = shell(f"{command} {SHORTER.get(command.split()[1], '')}")
    for name in re.findall(r"--(?:output|out|to|plot|csv) (\w\S*)", command):
        assert (folder / name).stat().st_size, name
    if command.startswith("chirpdft rx") and "received.md" in command:
        assert (folder / "received.md").read_bytes() == (folder / "README.md").read_bytes()


def test_a_stored_transfer_gives_its_file(shell):
    stored = ROOT / "tests/radio/pieces-v1.ci8"
    folder = shell(f"chirpdft rx --from '{stored}' --input-rate 7.68M --output one.txt")
    assert (folder / "one.txt").read_bytes() == b"Version one\n"
