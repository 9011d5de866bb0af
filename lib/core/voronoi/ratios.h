// SPDX-License-Identifier: GPL-3.0-or-later
// Log-likelihood ratios. `samples` has one row for each coordinate, in units of the lattice's
// spacing and with the offset removed; `ratios` has one for each coded bit.
#pragma once

#include "tile.h"
#include "voronoi/bit_labels.h"

namespace gr::latticecode::core {

/// Takes the coordinates for independent. Each lies anywhere on Z, or if `lowest` is not empty,
/// on the s_i integers from lowest[i] on.
void ratios_by_coordinate(const BitLabels& labels, const std::vector<int32_t>& lowest,
                          Tile<float> samples, double variance, Tile<float> ratios);

/// `points` lists the whole codebook, in the order of the coded bits and then the uncoded ones.
void ratios_by_codeword(const std::vector<float>& points, Tile<float> samples, double variance,
                        Tile<float> ratios);

} // namespace gr::latticecode::core
