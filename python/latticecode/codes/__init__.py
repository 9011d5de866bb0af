# SPDX-License-Identifier: GPL-3.0-or-later
"""Lattice codes: designing them exactly, storing them, and running them on arrays."""
