// SPDX-License-Identifier: GPL-3.0-or-later
#include "quantizers/tetrad_plan.h"

#include <stdexcept>

namespace gr::latticecode::core {
namespace {

/// Adds the coset to the layer, unless its couples would not fit.
bool add_coset(TetradPlan::Layer& layer, uint32_t pattern, size_t n) {
    std::vector<TetradPlan::Couple> couples = layer.couples;
    TetradPlan::Coset coset{};
    size_t parities = layer.shift;
    for (size_t section = 0; section < n / 8; ++section) {
        TetradPlan::Couple couple{};
        for (size_t side = 0; side < 2; ++side) {
            const size_t tetrad = 2 * section + side;
            const uint32_t bits = pattern >> 4 * tetrad & 15;
            couple.tetrads[side] =
                static_cast<uint8_t>(8 * tetrad + (bits % 2 == 0 ? bits : 15 - bits) / 2);
            parities ^= size_t{2} * (bits % 2);
        }
        couple.parities = static_cast<uint8_t>(section + 1 == n / 8 ? parities : 0);
        const auto found = std::find(couples.begin(), couples.end(), couple);
        coset[section] = static_cast<uint8_t>(4 * (found - couples.begin()));
        if (found == couples.end()) {
            couples.push_back(couple);
        }
    }
    if (couples.size() > TetradPlan::most_couples) {
        return false;
    }
    layer.couples = std::move(couples);
    layer.cosets.push_back(coset);
    return true;
}

} // namespace

TetradPlan::TetradPlan(const FactorTable& table) {
    const size_t n = table.dimension;
    for (size_t first = 0; first + 4 < n; first += 4) {
        generators.push_back(15U << first | 15U << (n - 4));
    }
    std::vector<uint32_t> patterns = {0};
    // Barnes-Wall has no shifted half.
    for (const uint32_t generator : table.integers("generators", size_t{n == 24 ? 2U : 1U} << n)) {
        if (patterns.size() == most_cosets) {
            throw std::invalid_argument("'generators' may have at most 8 entries");
        }
        generators.push_back(generator);
        for (size_t i = 0, count = patterns.size(); i < count; ++i) {
            patterns.push_back(patterns[i] ^ generator);
        }
    }
    coset_count = patterns.size();
    for (const uint32_t pattern : patterns) {
        const size_t shift = pattern >> n;
        if (layers.empty() || layers.back().shift != shift ||
            !add_coset(layers.back(), pattern, n)) {
            add_coset(layers.emplace_back(Layer{shift, {}, {}}), pattern, n);
        }
    }
    for (const Layer& layer : layers) {
        for (const Couple& couple : layer.couples) {
            classes_used |= 1U << couple.tetrads[0] % 8 | 1U << couple.tetrads[1] % 8;
        }
    }
}

} // namespace gr::latticecode::core
