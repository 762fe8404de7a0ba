# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's analysis: bounds, diversity, output SNR and PAPR."""

from .closed_form import diversity_bound

__all__ = ["diversity_bound"]
