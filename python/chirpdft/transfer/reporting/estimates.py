# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel estimates, streamed to a .npy file with one record for each symbol."""

from __future__ import annotations

from typing import IO

import numpy as np
from numpy.lib import format as npy

from ..failures import writing
from ..receiving.bursts import Burst


class EstimateWriter:
    def __init__(self, file: IO[bytes], num_taps: int, with_user: bool = False) -> None:
        self._file, self._count = file, 0
        self._dtype = np.dtype(
            [
                ("sample_offset", "<u8"),
                ("sequence", "<u2"),
                ("symbol", "<u4"),
                ("crc_ok", "?"),
                ("taps", "<c8", (num_taps,)),
            ]
            + [("user", "u1")] * with_user
        )
        self._with_user = with_user
        self._write_header()

    def _write_header(self) -> None:
        """NumPy pads it so that the count can grow in place."""
        descr = npy.dtype_to_descr(self._dtype)
        header = {"descr": descr, "fortran_order": False, "shape": (self._count,)}
        npy.write_array_header_1_0(self._file, header)

    @writing("the estimates")
    def add(self, burst: Burst) -> None:
        rows = np.empty(len(burst.taps), self._dtype)
        for name in ("sample_offset", "sequence", "crc_ok", "taps"):
            rows[name] = getattr(burst, name)
        if self._with_user:
            rows["user"] = burst.mode.user
        rows["symbol"] = np.arange(len(rows))
        self._file.write(rows.tobytes())
        self._count += len(rows)

    @writing("the estimates")
    def close(self) -> None:
        with self._file:
            self._file.seek(0)
            self._write_header()
