# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's analysis: bounds, diversity, output SNR and PAPR."""

from .closed_form import diversity_bound
from .envelope import papr_db
from .output_snr import OutputPower, output_power
from .pairwise import diversity_order, pairwise_error_probability, union_bound

__all__ = [
    "OutputPower",
    "diversity_bound",
    "diversity_order",
    "output_power",
    "pairwise_error_probability",
    "papr_db",
    "union_bound",
]
