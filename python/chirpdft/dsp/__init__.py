# SPDX-License-Identifier: GPL-3.0-or-later
"""Operations on a stream of sample chunks, which recordings and the channel emulator share."""
