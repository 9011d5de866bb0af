// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/latticecode/core/network.h>

#include <stdexcept>

namespace gr::latticecode::core {

inline void require_senders(size_t count) {
    if (count == 0 || count > most_senders) {
        throw std::invalid_argument("give from 1 to " + std::to_string(most_senders) +
                                    " coefficients or combinations, not " + std::to_string(count));
    }
}

inline void require_point_coefficients(const Coefficients& coefficients) {
    require_senders(coefficients.size());
    for (const int64_t coefficient : coefficients) {
        if (coefficient < -largest_point_coefficient || coefficient > largest_point_coefficient) {
            throw std::invalid_argument("a coefficient's magnitude must be at most " +
                                        std::to_string(largest_point_coefficient) + ", not " +
                                        std::to_string(coefficient));
        }
    }
}

} // namespace gr::latticecode::core
