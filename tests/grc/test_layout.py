# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example can be read at a glance, by the geometry that GRC itself draws."""

import itertools
import json
import sys
from pathlib import Path

import pytest
import yaml
from grc_tools import EXAMPLES, ROOT, Examples

PATHS = sorted(EXAMPLES.glob("*.grc"))
# On a 1920x1080 screen the block tree and the console leave a canvas of 1645 by 810. A desktop's
# panel and the window's title take up to 70 more of the height.
WIDTH, HEIGHT = 1600, 740

pytestmark = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def canvases(tmp_path_factory):
    script = Path(__file__).with_name("canvas.py")
    command = ["xvfb-run", "-a", "-s", "-screen 0 1920x1080x24 -dpi 96", sys.executable, script]
    done = Examples(tmp_path_factory.mktemp("canvas")).call(*command, *PATHS)
    return json.loads(done.stdout.splitlines()[-1])


def test_grc_finds_no_error(canvases, path):
    assert canvases[path.stem]["errors"] == []


def test_it_is_whole_on_the_screen(canvases, path):
    for name, (left, top, right, bottom) in canvases[path.stem]["boxes"].items():
        assert 0 <= left < right <= WIDTH, name
        assert 0 <= top < bottom <= HEIGHT, name


def test_nothing_covers_anything(canvases, path):
    pairs = itertools.combinations(canvases[path.stem]["boxes"].items(), 2)
    for (first, a), (second, b) in pairs:
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], (first, second)


def test_wires_run_left_to_right(canvases, path):
    wires = canvases[path.stem]["wires"]
    assert wires
    assert [name for name, (start, end) in wires.items() if start[0] >= end[0]] == []


def test_a_note_says_what_to_watch_and_the_manual_lists_it(path):
    blocks = yaml.safe_load(path.read_text())["blocks"]
    (note,) = (block["parameters"] for block in blocks if block["id"] == "note")
    assert note["note"] == "What to watch"
    assert note["comment"]
    assert f"`{path.name}`" in (ROOT / "docs" / "examples.md").read_text()
