# SPDX-License-Identifier: GPL-3.0-or-later
"""The work of `chirpdft compare`.

campaign -> schedule -> sending  ~~~  locator -> calibration -> scoring -> results -> report/

`markers` are what the two ends share on the air. `listening` and `measurement` run the receiving
half, and `simulated` adds the curves to compare with.
"""

#: Of the stored results, and their name in a report's folder.
HEADER = {"format": "chirpdft-compare", "format_version": 1}
JSON_FILE = "compare.json"
