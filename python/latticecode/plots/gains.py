# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaping gain against the time that it costs."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from matplotlib.figure import Figure

from ..bench.gains import LONG_DIMENSION, Choice

_SPHERE_GAIN_DB = 10 * math.log10(math.pi * math.e / 6)


def plot_gains(choices: Sequence[Choice]) -> Figure:
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    long = [choice for choice in choices if choice.name.startswith("Conv")]
    series = [
        ("block lattices", "o", (5, -3), [c for c in choices if c not in long]),
        ("convolutional, rate 1/2", "s-", (4, -10), [c for c in long if "1/3" not in c.name]),
        ("convolutional, rate 1/3", "^-", (-16, 5), [c for c in long if "1/3" in c.name]),
    ]
    for label, style, shift, members in series:
        points = [(choice.nanoseconds, choice.gain_db) for choice in members]
        (line,) = axes.plot(*zip(*points, strict=True), style, markersize=4, lw=1, label=label)
        for choice, point in zip(members, points, strict=True):
            text = re.sub(r"Conv\(states=(\d+).*", r"\1", choice.name)
            axes.annotate(
                text, point, shift, textcoords="offset points", size=7, color=line.get_color()
            )
    axes.axhline(_SPHERE_GAIN_DB, color="0.4", linestyle="--", linewidth=1, label="limit, 1.53 dB")
    axes.set(xscale="log", xlabel="time to quantize, ns a dimension", ylabel="shaping gain, dB")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", title=f"Numbers are states, at n = {LONG_DIMENSION}")
    return figure
