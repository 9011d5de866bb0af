# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded builders of long coding lattices. What a name builds is an on-air format."""
