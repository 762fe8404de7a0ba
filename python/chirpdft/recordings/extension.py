# SPDX-License-Identifier: GPL-3.0-or-later
"""The `chirpdft` SigMF extension: the numerology of the signal. docs/recordings.md defines it."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Mapping
from typing import Any

from .._checks import integer, number

_NAME, _VERSION = "chirpdft", "1.0.0"
_COUNTS = ("samples_per_chip", "fft_len", "dft_len", "cp_len", "pilot_spacing")
_KEYS = ("samp_rate", *_COUNTS, "chirp_rate")


def _checked(key: str, value: Any) -> Any:
    if key in _COUNTS:
        whole = isinstance(value, float) and value.is_integer()  # some editors write 256.0
        return integer(key, int(value) if whole else value, 1, 2**31 - 1)
    return number(key, value, 1, 1e11) if key == "samp_rate" else number(key, value)


def global_fields(modem: Mapping[str, Any] | None) -> dict[str, Any]:
    """The fields that state the numerology among `modem`, the keywords of a packet block."""
    given = {key: value for key, value in (modem or {}).items() if value is not None}
    fields = {f"{_NAME}:{key}": _checked(key, given[key]) for key in _KEYS if key in given}
    declaration = {"name": _NAME, "version": _VERSION, "optional": True}
    return {"core:extensions": [declaration], **fields} if fields else {}


def read_modem(name: str, fields: Mapping[str, Any]) -> dict[str, Any] | None:
    """The numerology in a global object. The samples are good without it, so a fault only warns."""
    stated = {key: value for key in _KEYS if (value := fields.get(f"{_NAME}:{key}")) is not None}
    try:
        _check_version(fields.get("core:extensions"))
        modem = {key: _checked(key, _unquoted(value)) for key, value in stated.items()}
        if "dft_len" in modem and modem.get("fft_len", modem["dft_len"]) % modem["dft_len"]:
            raise ValueError("dft_len does not divide fft_len")
    except (TypeError, ValueError) as error:
        warnings.warn(f"the numerology in {name!r} is ignored: {error!s:.100}", stacklevel=2)
        return None
    return modem or None


def _unquoted(value: Any) -> Any:
    with contextlib.suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value


def _check_version(declarations: Any) -> None:
    for each in declarations if isinstance(declarations, list) else [declarations]:
        if isinstance(each, dict) and each.get("name") == _NAME:
            version = str(each.get("version", _VERSION))
            if version.split(".")[0] != _VERSION.split(".")[0]:
                raise ValueError(f"its version, {version}, needs a newer release")
