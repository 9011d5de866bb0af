// SPDX-License-Identifier: GPL-3.0-or-later
#include "quantizers/trellis.h"

#include <stdexcept>

namespace gr::latticecode::core {

Trellis::Trellis(const FactorTable& table)
    : outputs(table.integers("outputs", most_outputs + 1, 1).front()),
      labels(table.integers("labels", size_t{1} << outputs)), states(labels.size() / 2) {
    while (size_t{2} << memory < labels.size()) {
        ++memory;
    }
    if (states < 2 || states > most_states || labels.size() != size_t{2} << memory ||
        labels[states] == 0) {
        throw std::invalid_argument("'labels' does not describe a trellis of 2 to 4096 states");
    }
    input_taps = labels[states];
    oldest_taps = labels[1];
    butterflies.resize(size_t{1} << outputs);
    for (size_t j = 0; j < states / 2; ++j) {
        butterflies[labels[2 * j]].push_back(static_cast<uint32_t>(j * metric_bytes));
    }
}

} // namespace gr::latticecode::core
