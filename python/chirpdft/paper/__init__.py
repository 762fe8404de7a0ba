# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper, reproduced: what `chirpdft paper` runs.

`experiments` fills tables with what `measure` finds. The tables are the CSV files, and all that
`figures` and `claims` may read. `report` puts pictures and verdicts on one page.
"""
