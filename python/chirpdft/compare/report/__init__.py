# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement's JSON as `tables`, as `pictures`, and as one `page` that holds both."""
