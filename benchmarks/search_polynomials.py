# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the built-in polynomials of python/latticecode/lattices/polynomials.json, and prints it.

    ./gr-latticecode python benchmarks/search_polynomials.py

For each rate and memory, random candidates meet in rounds on ever larger samples.
The winner's gain is then measured on a fresh sample.
A released entry must not change, as `states=` would then name another lattice.
"""

from __future__ import annotations

import json
import random

from gnuradio.latticecode.bench.gains import measure_gain
from gnuradio.latticecode.lattices.names import lattice

#: Rate-1/2 polynomials that are known to shape well; no search is made at their memories.
KNOWN = {
    2: "7,5",
    3: "17,13",
    4: "31,23",
    6: "165,127",
    7: "357,251",
    8: "625,467",
    10: "3345,3613",
    12: "10533,17661",
}
#: The candidates kept for each round, and the coordinates that each is tried on.
ROUNDS = ((60, 1 << 17), (12, 1 << 19), (3, 1 << 21))


def gain(polynomials: str, coordinates: int, seed: int) -> float:
    return float(measure_gain(lattice(f"Conv({polynomials},n=2304)"), coordinates, seed)[0])


def best(outputs: int, memory: int) -> str:
    if outputs == 2 and memory in KNOWN:
        return KNOWN[memory]
    draw = random.Random(100 * outputs + memory)
    # Past the smallest codes, the good ones tap both ends of the register with every output.
    lowest, step = (1, 1) if memory < 3 else ((1 << memory) + 1, 2)
    drawn = (
        sorted(draw.randrange(lowest, 2 << memory, step) for _ in range(outputs))[::-1]
        for _ in range(999)
    )
    texts = (
        ",".join(f"{p:o}" for p in polynomials) for polynomials in drawn if polynomials[0] >> memory
    )
    candidates = list(dict.fromkeys(texts))
    for seed, (kept, coordinates) in enumerate(ROUNDS):
        scores = {text: gain(text, coordinates, seed) for text in candidates[:kept]}
        candidates = sorted(scores, key=scores.__getitem__, reverse=True)
    return candidates[0]


def main() -> None:
    found = {}
    for outputs in (2, 3):
        winners = {str(2**memory): best(outputs, memory) for memory in range(1, 13)}
        found[f"1/{outputs}"] = {s: (p, round(gain(p, 1 << 23, 99), 3)) for s, p in winners.items()}
    print(json.dumps(found))


if __name__ == "__main__":
    main()
