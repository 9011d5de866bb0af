// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "quantizers/kernel.h"

#include <stdexcept>

namespace gr::latticecode::core {

/// The tables of glued.cc.
struct Glue {
    explicit Glue(const FactorTable& table);

    double scale;
    size_t section_dimension;
    size_t shift_count = 0;
    /// For each word of the glue code, the number of each section's shift.
    std::vector<uint32_t> words;
    /// For each shift, its value in each of the n coordinates.
    std::vector<double> row_shifts;
    std::unique_ptr<Kernel> section;
};

} // namespace gr::latticecode::core
