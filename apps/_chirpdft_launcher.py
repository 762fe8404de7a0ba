# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts `chirpdft`. It stands outside the package, so as to run when that cannot be imported."""

from __future__ import annotations

import importlib
import importlib.util
import sys
from pathlib import Path

_SITE = Path(__file__).resolve().parent


def _doctor(arguments: list[str]) -> int:
    """Loads the doctor as a package of its own, which imports neither its parent nor GNU Radio."""
    name, path = "_chirpdft_doctor", _SITE / "gnuradio/chirpdft/doctor/__init__.py"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])
    return importlib.import_module(f"{name}.command").main(arguments)


def main() -> int:
    if sys.argv[1:2] == ["doctor"]:
        return _doctor(sys.argv[2:])
    if str(_SITE) not in sys.path:
        sys.path.insert(0, str(_SITE))
    try:
        return importlib.import_module("gnuradio.chirpdft.cli").main()
    except ImportError as error:
        print(f"chirpdft: {error}: run `chirpdft doctor` for the remedy", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
