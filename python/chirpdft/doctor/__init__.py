# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft doctor`. It must work when nothing else does, so it imports only the standard library.

Whatever could fail or crash is tried in a child process: see `probes`.
"""
