// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoders/check_rows.h"

#include <stdexcept>

namespace gr::latticecode::core {

/// A low-density lattice code's check matrix, for gaussian_mixture.cc.
struct MixtureGraph {
    /// A variable's work doubles with each check.
    static constexpr size_t most_checks = 10;

    explicit MixtureGraph(const FactorTable& table) : checks(read_checks(table)) {
        variables.rows.resize(table.dimension);
        for (size_t i = 0; i < checks.rows.size(); ++i) {
            for (const auto& entry : checks.rows[i]) {
                variables.rows[entry.column].push_back({i, entry.value});
                ++edges;
            }
        }
        for (auto& entries : variables.rows) {
            if (entries.empty() || entries.size() > most_checks) {
                throw std::invalid_argument("each column must have from 1 to 10 entries");
            }
            std::sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
                return std::pair(-std::abs(a.value), a.column) <
                       std::pair(-std::abs(b.value), b.column);
            });
        }
    }

    SparseMatrix checks;
    /// The transpose, with each row's largest entry first.
    SparseMatrix variables;
    size_t edges = 0;
};

} // namespace gr::latticecode::core
