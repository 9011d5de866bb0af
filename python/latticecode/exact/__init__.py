# SPDX-License-Identifier: GPL-3.0-or-later
"""Exact numbers and sparse matrices: rationals, and sums of square roots."""
