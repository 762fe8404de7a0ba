# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper, reproduced: what `chirpdft paper` runs.

The data pass through these modules in order:

    settings     the links to measure, and how many draws each gets
    measure      simulates or computes one link, and returns rows of numbers
    experiments  gathers the rows into one `table` for each figure, which is saved as CSV
    figures      draws each table
    readings     reads values off the tables, such as the Eb/N0 that a BER needs
    claims       compares those values with what the paper says; `verdict` has the rule
    report       puts the pictures and the verdicts on one page

`figures` and `claims` see nothing but the tables, so the CSV files are the whole evidence.
"""
