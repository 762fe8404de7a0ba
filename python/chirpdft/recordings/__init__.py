# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings and pipes of complex samples: read, converted and written as streams."""

from .conversion import convert
from .metadata import Annotation, Capture
from .opening import open_reader, open_writer, written_paths
from .reader import Reader
from .writer import Writer

__all__ = [
    "Annotation",
    "Capture",
    "Reader",
    "Writer",
    "convert",
    "open_reader",
    "open_writer",
    "written_paths",
]
