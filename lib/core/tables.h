// SPDX-License-Identifier: GPL-3.0-or-later
// What the design tool precomputes. docs/formats.md describes each field.
#pragma once

#include "sparse_matrix.h"

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::latticecode::core {

using IntegerMatrix = SparseRows<mpz_class>;

/// `copies` equal factors of a Cartesian product.
struct FactorTable {
    std::string kernel;
    size_t dimension = 0;
    size_t copies = 1;
    double scale = 1;
    /// For the searching kernels: a reduced basis, one vector after another.
    std::vector<double> basis;
};

struct EncoderTable {
    /// Takes points in the coding lattice's working basis to short points of the same coset.
    struct Reduction {
        SparseMatrix to_shaping_coordinates;
        SparseMatrix shaping_basis;
    };
    SparseMatrix multiples;
    std::optional<Reduction> reduction;
    /// No coordinate of an encoded point or a codeword is larger.
    double reach = 0;
};

struct IndexerTable {
    std::optional<IntegerMatrix> to_labels;
    IntegerMatrix carries;
    std::vector<size_t> order;
    mpz_class exponent;
};

struct CodeTables {
    size_t dimension = 0;
    std::vector<mpz_class> ranges;
    std::vector<double> offset;
    double power = 0;
    double dithered_power = 0;
    SparseMatrix coding_basis;
    SparseMatrix coding_check;
    SparseMatrix dither_basis;
    EncoderTable encoder;
    IndexerTable indexer;
    std::vector<FactorTable> decoder;
    std::vector<FactorTable> shaper;
};

/// Both check every size and position, and throw std::invalid_argument naming what is wrong.
CodeTables parse_code_file(const std::string& json);
std::vector<FactorTable> parse_factors(const std::string& json);

} // namespace gr::latticecode::core
