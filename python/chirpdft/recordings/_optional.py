# SPDX-License-Identifier: GPL-3.0-or-later
"""Packages that only some kinds of recording need."""

from __future__ import annotations

import importlib
from types import ModuleType


def require(package: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise RuntimeError(
            f"{purpose} need the Python package {package} ({error}): "
            f"use ./run, or pip install {package}"
        ) from error


def sigmf() -> ModuleType:
    return require("sigmf", "SigMF recordings")
