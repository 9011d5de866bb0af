// SPDX-License-Identifier: GPL-3.0-or-later
// Kernels on rows of int32, padded and aligned as a tile's are.
#pragma once

#include "tile.h"

#include <cstdint>

namespace gr::latticecode::core {

/// field = packed >> shift & mask. The two rows may be one.
void extract_field(const int32_t* packed, int shift, int32_t mask, int32_t* field, size_t words);

/// packed |= field << shift
void insert_field(const int32_t* field, int shift, int32_t* packed, size_t words);

/// Preferred to the general copy_tile. The values must be integers that both types hold.
void copy_tile(Tile<int32_t> from, Tile<float> to);
void copy_tile(Tile<float> from, Tile<int32_t> to);

} // namespace gr::latticecode::core
