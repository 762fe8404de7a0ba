# SPDX-License-Identifier: GPL-3.0-or-later
"""Stereo WAV, I on the left and Q on the right, through libsndfile."""

from __future__ import annotations

import contextlib
import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._checks import Complex
from ._optional import require
from .reader import Source, naming
from .stream import CHUNK

WAV_SUFFIXES = (".wav", ".wave", ".rf64", ".w64")
_MOST_HEADER_BYTES = 4096


def is_wav(path: Path) -> bool:
    if path.suffix.lower() in WAV_SUFFIXES:
        return True
    if not path.is_file():
        return False
    with naming(path), open(path, "rb") as file:
        head = file.read(12)
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:] == b"WAVE"


def open_wav(path: Path, files: contextlib.ExitStack) -> Source:
    soundfile = require("soundfile", "WAV files")
    with naming(path):
        size = path.stat().st_size
    try:
        sound = files.enter_context(soundfile.SoundFile(os.fsencode(path)))
    except soundfile.LibsndfileError as error:
        raise ValueError(
            f"{str(path)!r} is not a readable WAV file: {error.error_string}"
        ) from None
    if sound.channels != 2:
        found = (
            "is mono, so real-valued" if sound.channels == 1 else f"has {sound.channels} channels"
        )
        raise ValueError(f"{str(path)!r} {found}: it must be stereo, I and Q")
    if not sound.frames and size > _MOST_HEADER_BYTES:
        raise ValueError(f"{str(path)!r} was never finished: its header counts no samples")
    if re.search(r"^data *: \d+ \(should be", sound.extra_info, re.MULTILINE):
        warnings.warn(f"{str(path)!r} is cut short: its whole samples are read", stacklevel=2)
    full_scale = None if sound.subtype in ("FLOAT", "DOUBLE") else 1.0
    return Source(_chunks(sound), [path], full_scale, sound.frames, float(sound.samplerate))


def _chunks(sound: Any) -> Iterator[Complex]:
    while len(frames := sound.read(CHUNK, "float32")):
        yield frames.view(np.complex64).ravel()
