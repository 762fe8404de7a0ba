# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates that have a formula."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .._checks import as_array, integer


def diversity_bound(ebn0_db: ArrayLike, paths: int = 3, antennas: int = 1) -> NDArray[np.float64]:
    """BER of BPSK or QPSK with maximum-ratio combining of equal Rayleigh paths.

    No receiver does better on the paper's channel. Eb/N0 is that at each antenna.
    """
    branches = integer("paths", paths, 1, 1024) * integer("antennas", antennas, 1, 1024)
    ebn0_db = as_array("ebn0_db", ebn0_db, np.float64)
    if not (abs(ebn0_db) <= 300).all():
        raise ValueError("ebn0_db must be from -300 to 300")
    snr = 10 ** (ebn0_db / 10) / paths
    one_branch = 0.5 / (1 + snr + np.sqrt(snr * (1 + snr)))
    return special.betainc(branches, branches, one_branch)
