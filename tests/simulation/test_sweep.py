# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import signal
from pathlib import Path

import pytest
from gnuradio.chirpdft import Waveform
from gnuradio.chirpdft.simulation import Link, Stopping, Sweep, Workers


def sweep(seed=0):
    return Sweep(Link(), [4, 12, 40], Stopping(min_errors=3000, max_bits=6_000_000), seed)


@pytest.fixture(scope="module")
def alone():
    return sweep().run(Workers(1))


def test_points_stop_on_errors_or_bits_but_not_before_the_floor(alone):
    assert alone[0].draws >= 1000
    assert 3000 <= alone[1].bit_errors < 4500
    assert (alone[2].bits, alone[2].bit_errors, alone[2].ci_low) == (6_000_000, 0, 0)
    (floored,) = Sweep(Link(), [0], Stopping(1, 1, min_draws=2500)).run(Workers(1))
    assert floored.draws == 2500


@pytest.mark.parametrize("workers", [2, 5])
def test_counts_do_not_depend_on_the_workers(alone, workers):
    with Workers(workers) as pool:
        assert sweep().run(pool) == alone


def test_another_seed_gives_other_counts(alone):
    assert sweep(1).run(Workers(1))[0].bit_errors != alone[0].bit_errors


def test_an_interrupted_run_resumes_to_the_same_counts(alone, tmp_path):
    def interrupt(running):
        if running.points[1].draws > 5000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep().run(Workers(1), tmp_path / "run.json", interrupt)
    resumed = Sweep.load(tmp_path / "run.json")
    assert [point.done for point in resumed.points] == [True, False, False]
    assert resumed.points[1].draws > 5000
    assert resumed.run() == alone


def test_every_parameter_survives_saving(tmp_path):
    link = Link(
        Waveform("afdm", 24, 6, 3, c2=0.01), "8psk", {"gains": [1, 0.5j], "dopplers": (0, 100)},
        amplifier={"model": "rapp"}, users=2, antennas=2, powers_db=(0, 3),
    )  # fmt: skip
    first = Sweep(link, [0, 3], Stopping(max_bits=1))
    first.save(tmp_path / "run.json")
    second = Sweep.load(tmp_path / "run.json")
    second.adopt(first)
    assert Sweep.load(tmp_path / "run.json").run(Workers(1)) == first.run(Workers(1))


def test_a_file_of_format_version_1_opens_and_goes_on():
    path = Path(__file__).parents[1] / "data/simulation-v1.json"
    loaded, stored = Sweep.load(path), json.loads(path.read_text())
    assert [(p.bits, p.bit_errors, p.done) for p in loaded.points] == [
        (p["bits"], p["bit_errors"], p["done"]) for p in stored["points"]
    ]
    assert not loaded.points[-1].done
    fresh = Sweep(loaded.link, [p.ebn0_db for p in loaded.points], loaded.stopping, loaded.seed)
    for resumed, again in zip(loaded.run(Workers(1)), fresh.run(Workers(1)), strict=True):
        # Instruction sets round differently, which can move a decision or two.
        assert (resumed.bits, resumed.bit_errors) == (
            again.bits,
            pytest.approx(again.bit_errors, abs=2),
        )


def test_a_dask_cluster_gives_the_same_counts_though_a_worker_is_killed(alone):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(running):
            if victims and 0.4 < running.fraction_done < 1:
                os.kill(victims.pop(), signal.SIGKILL)

        with Workers(scheduler=cluster.scheduler_address) as pool:
            assert sweep().run(pool, progress=kill_one) == alone
        assert not victims
