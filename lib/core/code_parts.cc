// SPDX-License-Identifier: GPL-3.0-or-later
#include "code_parts.h"

#include <stdexcept>

namespace gr::latticecode::core {
namespace {

double binary_grid_of(const SparseMatrix& matrix) {
    double grid = HUGE_VAL;
    for (const auto& row : matrix.rows) {
        for (const auto& entry : row) {
            grid = std::min(grid, binary_grid(entry.value));
        }
    }
    return grid;
}

/// True if all points lie on a binary grid that float resolves, far coarser than the tie tolerance.
bool is_dyadic_and_coarse(const Code::Parts& parts) {
    const CodeTables& tables = parts.tables;
    double grid = binary_grid_of(tables.coding_basis);
    for (const double coordinate : tables.offset) {
        grid = std::min(grid, binary_grid(coordinate));
    }
    const double span = std::max(tables.encoder.reach, parts.shaper.largest_scale());
    return grid > 0x1p-60 && grid < 0x1p60 && span <= 0x1p18 * grid && parts.float_error < 0x1p-12;
}

} // namespace

Code::Parts::Parts(CodeTables code_tables)
    : tables(std::move(code_tables)), layout(tables.ranges), radix(layout),
      indexer(tables.indexer, layout), decoder(tables.decoder), shaper(tables.shaper),
      check_gain(largest_row_sum(tables.coding_check)),
      float_error(check_gain * tables.encoder.reach * 0x1p-24),
      is_exact_in_float(!tables.encoder.reduction && indexer.fits<float>() &&
                        is_dyadic_and_coarse(*this)) {
    if (decoder.dimension() != tables.dimension || shaper.dimension() != tables.dimension) {
        throw std::invalid_argument("a quantizer's dimension differs from the code's");
    }
}

} // namespace gr::latticecode::core
