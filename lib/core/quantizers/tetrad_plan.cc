// SPDX-License-Identifier: GPL-3.0-or-later
#include "quantizers/tetrad_plan.h"

#include <stdexcept>

namespace gr::latticecode::core {
namespace {

/// Adds the coset to the layer, unless its couples would not fit.
bool add_coset(TetradPlan::Layer& layer, uint32_t pattern, size_t n) {
    std::vector<TetradPlan::Couple> couples = layer.couples;
    TetradPlan::Coset coset{{}, static_cast<uint8_t>(layer.shift)};
    for (size_t section = 0; section < n / 8; ++section) {
        TetradPlan::Couple couple{};
        for (size_t side = 0; side < 2; ++side) {
            const size_t tetrad = 2 * section + side;
            const uint32_t bits = pattern >> 4 * tetrad & 15;
            couple[side] = static_cast<uint8_t>(8 * tetrad + std::min(bits, 15 - bits));
            coset.syndrome ^= bits >= 8 ? 2 : 0;
        }
        const auto found = std::find(couples.begin(), couples.end(), couple);
        coset.couples[section] = static_cast<uint8_t>(found - couples.begin());
        if (found == couples.end()) {
            couples.push_back(couple);
        }
    }
    if (couples.size() > TetradPlan::most_couples) {
        return false;
    }
    layer.couples = couples;
    layer.cosets.push_back(coset);
    return true;
}

} // namespace

TetradPlan::TetradPlan(const FactorTable& table)
    : patterns(table.integers("cosets", size_t{2} << table.dimension)) {
    if (patterns.empty() || patterns.size() > most_cosets) {
        throw std::invalid_argument("'cosets' must list from 1 to 256 patterns");
    }
    for (const uint32_t pattern : patterns) {
        const auto shift = static_cast<int>(pattern >> table.dimension);
        if (layers.empty() || layers.back().shift != shift ||
            !add_coset(layers.back(), pattern, table.dimension)) {
            add_coset(layers.emplace_back(Layer{shift, {}, {}}), pattern, table.dimension);
        }
    }
    for (const Layer& layer : layers) {
        for (const Couple& couple : layer.couples) {
            classes_used |= 1U << couple[0] % 8 | 1U << couple[1] % 8;
        }
    }
}

} // namespace gr::latticecode::core
