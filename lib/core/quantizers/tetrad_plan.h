// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tables.h"

#include <array>
#include <vector>

namespace gr::latticecode::core {

/// The cosets that tetrads.cc searches, arranged so that each partial sum is made once.
/// A tetrad's class is its four pattern bits, complemented if need be to clear the top one.
struct TetradPlan {
    static constexpr size_t most_cosets = 256;
    static constexpr size_t most_couples = 48;

    /// Two neighbouring tetrads, each as 8 * its position + its class.
    using Couple = std::array<uint8_t, 2>;
    struct Coset {
        std::array<uint8_t, 3> couples;
        /// The parities, as 2 h + k, that the couples must supply together.
        uint8_t syndrome;
    };
    /// Neighbouring cosets of one shift, whose couples fit in the first-level cache together.
    struct Layer {
        int shift;
        std::vector<Couple> couples;
        std::vector<Coset> cosets;
    };

    /// Reads "cosets": in each, bit i is c_i and bit n is the shift.
    explicit TetradPlan(const FactorTable& table);

    std::vector<uint32_t> patterns;
    std::vector<Layer> layers;
    /// Bit c is set if some coset has a tetrad of class c.
    unsigned classes_used = 0;
};

} // namespace gr::latticecode::core
