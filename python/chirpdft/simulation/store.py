# SPDX-License-Identifier: GPL-3.0-or-later
"""The file of a saved simulation: JSON, with a format version, replaced whole or not at all."""

from __future__ import annotations

import contextlib
import errno
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._whole_file import read_whole

#: A point takes under 1 KiB, so a sweep of the most points stays below this.
_LARGEST_FILE = 1 << 26


def _dumps(value: Any) -> str:
    return json.dumps(value, indent=1, default=lambda item: np.asarray(item).tolist())


def plain(value: Any) -> Any:
    """As it would be after saving and loading."""
    return json.loads(_dumps(value))


def write(path: Path, content: dict[str, Any]) -> None:
    path = path.resolve()
    if path.exists() and not path.is_file():  # replacing a device or a pipe would destroy it
        raise OSError(errno.EINVAL, "Not a regular file", str(path))
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(_dumps(content) + "\n")
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def reading(path: Path, *headers: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A file with the format and version of one of `headers`.

    Whatever is wrong with the content, here or in the `with` block, becomes a ValueError.
    """
    try:
        content = json.loads(read_whole("the file", path, _LARGEST_FILE))
        header = next((each for each in headers if each["format"] == content["format"]), None)
        if header is None:
            raise ValueError(f"its format is {content['format']!r}")
        if content["format_version"] != header["format_version"]:
            raise ValueError(f"format version {content['format_version']} needs a newer release")
        yield content
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        reason = f"no {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"it is not a saved simulation that can be read ({reason})") from None
