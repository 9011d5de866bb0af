# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed and memory measurements, each against a reference in the same run."""
