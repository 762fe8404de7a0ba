# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints where packages go under a prefix: a folder that this Python searches, if there is one."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = (
    folder.relative_to(prefix)
    for folder in map(Path, site.getsitepackages())
    if folder.parents[2] == prefix
)
print(next(searched, "lib/python{}.{}/site-packages".format(*sys.version_info)))
