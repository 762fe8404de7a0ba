# SPDX-License-Identifier: GPL-3.0-or-later
"""Questions for a child process: `python probes.py NAME [SITE]` prints one answer as JSON."""

from __future__ import annotations

import importlib
import importlib.metadata
import importlib.util
import json
import random
import site
import sys
from pathlib import Path
from typing import Any

PACKETS = 4


def gnuradio() -> dict[str, Any]:
    gr = importlib.import_module("gnuradio.gr")
    beside = importlib.metadata.distributions(
        name="numpy", path=[str(Path(gr.__path__[0]).parents[1])]
    )
    return {
        "version": gr.version(),
        "numpy": importlib.import_module("numpy").__version__,
        "own_numpy": next((each.version for each in beside), None),
        "extension": gr.gr_python.__file__,
    }


def location() -> str | None:
    """The folder that `import gnuradio.chirpdft` would load."""
    spec = importlib.util.find_spec("gnuradio.chirpdft")
    return next(iter(spec.submodule_search_locations or ()), None) if spec else None


def module() -> dict[str, Any]:
    chirpdft = importlib.import_module("gnuradio.chirpdft")
    return {"version": chirpdft.__version__, "simd": chirpdft.simd_target()}


def imports() -> dict[str, str]:
    """Why each of the modules named on standard input fails to import, if it does."""
    errors = {}
    for name in sys.stdin.read().split():
        try:
            importlib.import_module(name)
        except Exception as error:
            errors[name] = str(error).strip().partition("\n")[0]
    return errors


def grc() -> dict[str, Any]:
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    return {
        "block_paths": Config(gr.version(), prefs=gr.prefs()).block_paths,
        "user_site": site.getusersitepackages(),
        "location": location(),
    }


def loopback() -> int:
    """How many packets cross the modem and a moving channel unharmed."""
    import numpy as np

    chirpdft = importlib.import_module("gnuradio.chirpdft")
    modem = importlib.import_module("gnuradio.chirpdft.modem")
    payloads = [random.Random(seed).randbytes(64) for seed in range(PACKETS)]
    samples = np.concatenate([np.pad(burst, 2000) for burst in modem.transmit(payloads)])
    channel = chirpdft.Channel(
        samp_rate=7.68e6,
        gains=[0.8, 0.6j],
        delays=[0, 260e-9],
        dopplers=[1500, -900],
        noise_var=0.01,
    )
    return len(set(payloads) & set(modem.receive(channel.apply(samples)).payloads))


def _main(name: str, *folders: str) -> None:
    sys.path[:0] = [folder for folder in folders if folder not in sys.path]
    try:
        print("\n" + json.dumps(globals()[name]()))
    except ImportError as error:
        raise error.__cause__ or error from None  # pybind11 says only "initialization failed"


if __name__ == "__main__":
    _main(*sys.argv[1:])
