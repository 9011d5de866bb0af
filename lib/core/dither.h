// SPDX-License-Identifier: GPL-3.0-or-later
// The dither generator. It is an on-air format: docs/formats.md defines it, and it must not change.
#pragma once

#include "tile.h"

#include <gnuradio/latticecode/core/code.h>

namespace gr::latticecode::core {

/// Output number `counter`, from 0, of SplitMix64 started at `seed`.
constexpr uint64_t splitmix64(uint64_t seed, uint64_t counter) {
    uint64_t z = seed + (counter + 1) * 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31);
}

/// Fills the tile with coefficients in [-1/2, 1/2) for the shaping lattice's basis vectors.
template <class T>
void fill_dither_coefficients(Dither dither, unsigned bits, Tile<T> tile) {
    const auto step = static_cast<T>(1) / static_cast<T>(1U << bits);
    for (size_t i = 0; i < tile.rows; ++i) {
        uint64_t counter = dither.first_word * tile.rows + i;
        for (size_t word = 0; word < tile.words; ++word, counter += tile.rows) {
            const auto top_bits = static_cast<int32_t>(splitmix64(dither.seed, counter) >> (64 - bits));
            tile.row(i)[word] = static_cast<T>(top_bits - (1 << (bits - 1))) * step;
        }
    }
}

} // namespace gr::latticecode::core
