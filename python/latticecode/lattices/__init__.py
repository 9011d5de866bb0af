# SPDX-License-Identifier: GPL-3.0-or-later
"""Lattices: their exact bases, their names, and their quantizers."""
