# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out why an installation does not work. It needs nothing but Python itself."""
