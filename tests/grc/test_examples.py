# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples compile, run, and give the error rates that theory does."""

import math
import re
import sys

import numpy as np
import pytest
import yaml
from grc_tools import EXAMPLES, Examples


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    return Examples(tmp_path_factory.mktemp("examples"))


def three_branch_ber(ebn0_db):
    """QPSK after maximum-ratio combining of three Rayleigh paths, which chirping nearly attains."""
    branch = 10 ** (ebn0_db / 10) / 3
    p = (1 - math.sqrt(branch / (1 + branch))) / 2
    return p**3 * sum(math.comb(2 + k, k) * (1 - p) ** k for k in range(3))


def send(examples, folder, data, *arguments):
    (folder / "in").write_bytes(data)
    done = examples.run("paper_stages", "-i", folder / "in", "-o", folder / "out", *arguments)
    return (folder / "out").read_bytes(), done.stdout


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.grc")), ids=lambda path: path.stem)
def test_flowgraph_compiles_and_data_reaches_every_block(examples, path):
    assert examples.compile(path.stem).is_file()
    ids = [block["id"] for block in yaml.safe_load(path.read_text())["blocks"]]
    if any(each.startswith(("uhd_", "soapy_")) for each in ids):
        pytest.skip("it compiles; running it would open a radio")
    read = examples.watch(path.stem)["read"]
    assert read
    assert all(read.values()), read


def test_file_example_needs_no_arguments(examples):
    examples.run("paper_stages")
    sent = np.fromfile("/usr/share/common-licenses/GPL-3", np.uint8)
    assert np.mean(np.fromfile(examples.folder / "received.bin", np.uint8) != sent) < 1e-3


@pytest.mark.parametrize("size", [1, 16, 100_003])
def test_file_comes_back_whole_at_high_ebn0(examples, tmp_path, rng, size):
    data = rng.bytes(size)
    assert send(examples, tmp_path, data, "--ebn0-db", 50)[0] == data


def test_file_errors_follow_ebn0_and_seed_and_are_counted(examples, tmp_path, rng):
    data, outputs = rng.bytes(64_000), set()
    for seed in (1, 2):
        received, printed = send(examples, tmp_path, data, "--ebn0-db", 8, "--seed", seed)
        wrong = np.unpackbits(np.frombuffer(received, np.uint8) ^ np.frombuffer(data, np.uint8))
        assert wrong.mean() == pytest.approx(three_branch_ber(8), rel=0.25)
        assert f" {wrong.sum()} bit errors" in printed
        outputs.add(received)
    assert len(outputs) == 2


def test_file_example_refuses_to_overwrite_its_input(examples):
    path = examples.folder / "received.bin"
    path.write_bytes(b"precious")
    assert "would overwrite" in examples.run("paper_stages", "-i", path, status=1).stderr
    assert path.read_bytes() == b"precious"


def test_file_example_refuses_an_empty_input(examples, tmp_path):
    (tmp_path / "in").touch()
    assert "not empty" in examples.run("paper_stages", "-i", tmp_path / "in", status=1).stderr


def test_live_error_rates_follow_the_slider_and_chirping_wins(examples):
    seen = examples.watch("live_comparison", ["chirped_ber", "plain_ber"], count=200, ebn0_db=8)
    chirped, plain = np.mean(seen["chirped_ber"]), np.mean(seen["plain_ber"])
    assert chirped == pytest.approx(three_branch_ber(8), rel=0.25)
    assert 2 * chirped < plain < 6 * chirped


def test_headless_script_prints_a_plausible_ber(examples):
    printed = examples.call(sys.executable, EXAMPLES / "headless_link.py").stdout
    ber = float(re.search(r"BER (\S+)", printed)[1])
    assert ber == pytest.approx(three_branch_ber(8), rel=0.25)


def test_ep_separates_the_four_users_where_lmmse_does_not(examples):
    ep, lmmse = (
        np.array(re.findall(r"BER (\S+)", examples.run("four_users", "--detector", name).stdout), float)
        for name in ("ep", "lmmse")
    )
    np.testing.assert_allclose(ep, [9.4e-4] * 4, rtol=0.5)
    np.testing.assert_allclose(lmmse, [1.5e-2] * 4, rtol=0.15)
