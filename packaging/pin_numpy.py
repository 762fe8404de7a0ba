# SPDX-License-Identifier: GPL-3.0-or-later
"""Wheel metadata: require exactly the NumPy that GNU Radio uses, so that pip never replaces it.

pip asks for this before it compiles anything, so this is also where a wrong Python stops.
"""

from __future__ import annotations

import os
import runpy
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_INTERPRETERS = Path(__file__).parent.parent / "python/chirpdft/doctor/interpreters.py"
_PRINT_VERSION = "from gnuradio import gr; import numpy; print(numpy.__version__)"


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    # An isolated build hides the system's packages by way of PYTHONPATH.
    visible = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    for environment in (visible, os.environ):
        done = subprocess.run(
            [sys.executable, "-c", _PRINT_VERSION], env=environment, capture_output=True, text=True
        )
        if done.returncode == 0:
            return {"dependencies": [f"numpy=={done.stdout.strip()}"]}
    remedy = runpy.run_path(str(_INTERPRETERS))["remedy"]()
    sys.exit(f"{sys.executable} cannot import GNU Radio. {remedy}")


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    return {"dependencies": True}
