# SPDX-License-Identifier: GPL-3.0-or-later
"""Where each sender's file goes."""

from __future__ import annotations

import itertools
from pathlib import Path

#: Where a name such as /dev/stdout may stand for a regular file, but nothing belongs beside it.
_DEVICE_FOLDERS = (Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd"))


class Destinations:
    """The first file goes to `output`, which is as for `Assembly`, and the others beside it."""

    def __init__(self, output: Path | int | None) -> None:
        self._output, self.wants_file = output, output is not None
        #: By user, of the files that are written; "-" is a descriptor.
        self.names: dict[int, str] = {}
        self.warnings: list[str] = []

    def claim(self, user: int) -> Path | int | None:
        place = self._beside(user) if self.names else self._output
        if place is not None:
            self.names[user] = str(place) if isinstance(place, Path) else "-"
        return place

    def _beside(self, user: int) -> Path | None:
        """Creates x.user3.bin beside x.bin; if that exists, x.user3-2.bin, and so on."""
        first, problem = self._output, "--output is no regular file, so it takes only one"
        if (
            isinstance(first, Path)
            and first.is_file()
            and first.absolute().parent not in _DEVICE_FOLDERS
        ):
            for copy in itertools.count(1):
                mark = f".user{user}" + f"-{copy}" * (copy > 1)
                path = first.with_name(first.stem + mark + first.suffix)
                try:
                    path.touch(exist_ok=False)
                    return path
                except FileExistsError:
                    continue
                except OSError as error:
                    problem = f"{str(path)!r}: {error.strerror}"
                    break
        self.warnings.append(f"the file of user {user} is not written: {problem}")
        return None
