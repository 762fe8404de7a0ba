# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the module loads and works, each check resting on those before it."""

from __future__ import annotations

import platform
import re
import shlex
import sys
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from . import interpreters, probes
from .child import PACKAGE, ProbeError, ask
from .report import Finding

CHECKS = ("interpreter", "pybind11", "import", "simd", "loopback")
_REBUILD = "Delete the build folder, then build and install the module again"
_REMOVE_NUMPY = f"{shlex.quote(sys.executable)} -m pip uninstall numpy"


def examine() -> Iterator[Finding]:
    """One finding for each of CHECKS, in order, up to the first fault."""
    try:
        gnuradio = ask("gnuradio")
    except ProbeError as error:
        yield _no_gnuradio(str(error))
        return
    numpy, own_numpy = gnuradio["numpy"], gnuradio["own_numpy"]
    if own_numpy and numpy.split(".")[0] != own_numpy.split(".")[0]:
        detail = f"NumPy {numpy} hides GNU Radio's {own_numpy}"
        yield Finding("interpreter", "fault", detail, _REMOVE_NUMPY)
        return
    python = f"{sys.executable} (Python {platform.python_version()})"
    extension = PACKAGE / f"_native{EXTENSION_SUFFIXES[0]}"
    if not extension.exists():
        built = ", ".join(each.name for each in PACKAGE.glob("_native*.so")) or "none"
        detail = f"{python} needs {extension}; found {built}"
        yield Finding("interpreter", "fault", detail, f"{_REBUILD}, with this Python.")
        return
    versions = f"GNU Radio {gnuradio['version']}, NumPy {numpy}"
    yield Finding("interpreter", "ok", f"{python}, {versions}")

    ours, theirs = _pybind11_abi(extension), _pybind11_abi(Path(gnuradio["extension"]))
    if ours != theirs:
        remedy = f"{_REBUILD}, with GNU Radio's compiler and `gnuradio-config-info --pybind`."
        yield Finding("pybind11", "fault", f"the module has ABI {ours}, GNU Radio {theirs}", remedy)
        return
    yield Finding("pybind11", "ok", f"ABI {ours}, as in GNU Radio")

    location = ask("location")
    if location and not PACKAGE.samefile(location):
        detail = f"the copy in {location} hides {PACKAGE}"
        yield Finding("import", "fault", detail, f"Uninstall or delete {location}.")
        return
    try:
        module = ask("module")
    except ProbeError as error:
        yield Finding("import", "fault", str(error), f"{_REBUILD}, as after a GNU Radio upgrade.")
        return
    yield Finding("import", "ok", f"gnuradio.chirpdft {module['version']} in {PACKAGE}")
    yield simd(module["simd"])
    yield _loopback()


def simd(target: str) -> Finding:
    if target != "portable":
        return Finding("simd", "ok", target)
    remedy = "For full speed use a CPU with AVX2 or NEON; let a virtual machine see the host's."
    return Finding("simd", "note", "portable: no vector instructions in use", remedy)


def _no_gnuradio(error: str) -> Finding:
    if "multiarray" in error:
        remedy = _REMOVE_NUMPY
    elif error.startswith("ModuleNotFoundError"):
        remedy = interpreters.remedy()
    else:
        remedy = "Install GNU Radio again, and check LD_LIBRARY_PATH for another's libraries."
    detail = f"{sys.executable} cannot import GNU Radio: {error}"
    return Finding("interpreter", "fault", detail, remedy)


def _pybind11_abi(extension: Path) -> str:
    """Extensions share their types only if they keep them under the same key."""
    key = re.search(rb"__pybind11_internals_(\w+?)__", extension.read_bytes())
    return key[1].decode() if key else "unknown"


def _loopback() -> Finding:
    remedy = f"GNU Radio must be able to write in {Path.home()}. If it can: {_REBUILD.lower()}."
    try:
        good = ask("loopback")
    except ProbeError as error:
        return Finding("loopback", "fault", str(error), remedy)
    detail = f"{good} of {probes.PACKETS} packets crossed a moving channel"
    if good < probes.PACKETS:
        return Finding("loopback", "fault", detail, f"{_REBUILD}.")
    return Finding("loopback", "ok", detail)
