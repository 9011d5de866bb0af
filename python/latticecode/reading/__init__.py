# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrices as users have them: in Python objects, and in other programs' files."""
