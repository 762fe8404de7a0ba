# SPDX-License-Identifier: GPL-3.0-or-later
import os
import signal

import numpy as np
import pytest
import threadpoolctl
from gnuradio import chirpdft

# A shell starts background jobs with SIGINT ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The cores are shared out by file, and BLAS threads that wait for a busy core only spin.
threadpoolctl.threadpool_limits(1)


def pytest_xdist_auto_num_workers(config):
    """One more than the cores, since tests of radios, signals and clusters mostly wait.

    A single file, or a run that shows its output, needs none.
    """
    files = {name.partition("::")[0] for name in config.args}
    if config.option.capture == "no" or (len(files) == 1 and os.path.isfile(*files)):
        return 0
    return min(len(os.sched_getaffinity(0)) + 1, 8)


@pytest.fixture(autouse=True, scope="session")
def private_state_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(2408)


@pytest.fixture(params=chirpdft.simd_targets())
def simd_target(request):
    """Runs a test once on each instruction set that this machine has."""
    chirpdft.set_simd_target(request.param)
    yield request.param
    chirpdft.set_simd_target(chirpdft.simd_targets()[0])


def pytest_collection_modifyitems(items):
    """The soak goes first. Started last, it would run on after the other workers had ended."""
    items.sort(key=lambda item: item.path.name != "test_soak.py")
