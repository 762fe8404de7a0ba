# SPDX-License-Identifier: GPL-3.0-or-later
import signal

import numpy as np
import pytest
from gnuradio import chirpdft

# A shell starts background jobs with SIGINT ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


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
