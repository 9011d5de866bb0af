// SPDX-License-Identifier: GPL-3.0-or-later
// What the design tool precomputes. docs/formats.md describes each field.
#pragma once

#include "sparse_matrix.h"

#include <gmpxx.h>

#include <cstdint>
#include <map>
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
    /// What else the kernel needs, by name. A single number is a list of one.
    std::map<std::string, std::vector<double>> lists;

    /// Both throw std::invalid_argument if the list is missing or is not as asked.
    const std::vector<double>& numbers(const std::string& name) const;
    /// Integers from 0 to below `bound`; `length` of them, unless that is zero.
    std::vector<uint32_t> integers(const std::string& name, size_t bound, size_t length = 0) const;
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
