# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel emulator: what happens to samples between two radios.

`chirpdft channel` applies one set of `Impairments` to a whole stream. A packet error rate trial
gives each burst a random set, a `Draw`, which also keeps the truth for the yardsticks. A `Round`
adds the bursts of several senders, at each antenna.
"""

from .draws import REFERENCE, Draw, Fading
from .impairments import Impairments
from .rounds import Round

__all__ = ["REFERENCE", "Draw", "Fading", "Impairments", "Round"]
