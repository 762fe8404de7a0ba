# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's claims, in one module for each of its sections.

A claim is a function from the measured tables to a `Claim`: ranges in which measured values must
lie. Its name is its key in the JSON. The numbers in these modules are the paper's, or tolerances;
none is a result of ours.
"""

from __future__ import annotations

from ..table import Results
from ..verdict import Claim
from . import conclusion, lmmse_analysis, ml_analysis, simulation_results, system_model


def decide(results: Results) -> dict[str, Claim]:
    """Every claim, by name, in the paper's order."""
    sections = system_model, ml_analysis, lmmse_analysis, simulation_results, conclusion
    return {claim.__name__: claim(results) for section in sections for claim in section.CLAIMS}
