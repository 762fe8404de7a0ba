# SPDX-License-Identifier: GPL-3.0-or-later
"""Python packages and radio drivers, judged by imports and files. No device is looked for."""

from __future__ import annotations

import os
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

from .child import ask
from .report import Finding

_REQUIRED = ("matplotlib", "scipy", "threadpoolctl", "tqdm")
_OPTIONAL = {  # check: module, what it is for
    "sigmf": ("sigmf", "SigMF recordings"),
    "soundfile": ("soundfile", "WAV files"),
    "uhd": ("gnuradio.uhd", "uhd: radios"),
    "soapy": ("gnuradio.soapy", "soapy: radios"),
}
CHECKS = ("packages", *_OPTIONAL)
_PREFIXES = (Path("/usr"), Path("/usr/local"), Path(sys.base_prefix))


def examine() -> Iterator[Finding]:
    errors = ask("imports", " ".join([*_REQUIRED, *(name for name, _ in _OPTIONAL.values())]))
    if missing := [name for name in _REQUIRED if name in errors]:
        detail = "; ".join(f"{name}: {errors[name]}" for name in missing)
        remedy = "apt install " + " ".join(f"python3-{name}" for name in missing)
        yield Finding("packages", "fault", detail, remedy)
    else:
        yield Finding("packages", "ok", ", ".join(_REQUIRED))
    for check, (name, purpose) in _OPTIONAL.items():
        if name in errors:
            yield Finding(check, "note", f"no {purpose}: {errors[name]}", _remedy(name))
        elif check == "soapy":
            yield _soapy_drivers()
        else:
            yield Finding(check, "ok", f"{name}, for {purpose}")


def _remedy(name: str) -> str:
    if name.startswith("gnuradio."):
        return f"Install a GNU Radio that has gr-{name.removeprefix('gnuradio.')}."
    if name != "sigmf":
        return f"apt install python3-{name}"
    outside_venv = " --user --break-system-packages" if sys.prefix == sys.base_prefix else ""
    return f"{shlex.quote(sys.executable)} -m pip install{outside_venv} --no-deps sigmf defusedxml"


def _soapy_drivers() -> Finding:
    folders = [
        folder
        for prefix in _PREFIXES
        for pattern in ("lib*/SoapySDR/modules*", "lib/*/SoapySDR/modules*")
        for folder in prefix.glob(pattern)
    ]
    folders += map(Path, filter(None, os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(":")))
    files = {file.stem for folder in folders for file in folder.glob("*.so")}
    if not files:
        remedy = "apt install soapysdr-module-all, or the one module for your radio"
        return Finding("soapy", "note", "gnuradio.soapy has no driver modules", remedy)
    names = sorted(name.removeprefix("lib").removesuffix("Support") for name in files)
    return Finding("soapy", "ok", f"gnuradio.soapy, with drivers {', '.join(names)}")
