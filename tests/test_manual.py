# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's Python examples run, and its links lead somewhere."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s:```.*?```)|`[^`\n]*`|(?<=\n\n)(    .*\n)+", "", page.read_text())
    for link in re.findall(r"(?:\]\(|src=\")(?!http)([^)\"]+)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("python", r"0\.00[56]"),
        ("modem", r"\[b'hello', b'world'\]"),
        ("simulation", r"\[\(6\.0, 0\.0"),
        ("recordings", "$"),
        ("ldpc", "100 0"),
    ],
)
def test_a_pages_example_runs(name, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    wavfile.write("capture.wav", 2_048_000, np.ones((1000, 2), np.int16))
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / f"docs/{name}.md").read_text(), re.DOTALL)
    exec(code, {})
    assert re.match(printed, capsys.readouterr().out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_that_a_page_names_exist(page):
    for name in re.findall(r"`(examples/\w+\.(?:py|grc))`", page.read_text()):
        assert (ROOT / name).exists(), name
