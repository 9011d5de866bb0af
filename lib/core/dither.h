// SPDX-License-Identifier: GPL-3.0-or-later
// The dither generator. It is an on-air format: docs/formats.md defines it, and it must not change.
#pragma once

#include "tile.h"

#include <gnuradio/latticecode/core/code.h>

namespace gr::latticecode::core {

constexpr uint64_t splitmix_step = 0x9E3779B97F4A7C15U;

/// Output number `counter`, from 0, of SplitMix64 started at `seed`.
constexpr uint64_t splitmix64(uint64_t seed, uint64_t counter) {
    uint64_t z = seed + (counter + 1) * splitmix_step;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31);
}

/// Fills the tile with coefficients in [-1/2, 1/2) for the shaping lattice's basis vectors.
void fill_dither_coefficients(Dither dither, unsigned bits, Tile<float> tile);
void fill_dither_coefficients(Dither dither, unsigned bits, Tile<double> tile);

} // namespace gr::latticecode::core
