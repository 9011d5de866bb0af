// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks for compute-and-forward. All but the adder need a homomorphic code.
#pragma once

#include <gnuradio/latticecode/core/network.h>
#include <gnuradio/latticecode/interfaces.h>
#include <gnuradio/sync_block.h>

namespace gr::latticecode {

/// Adds codewords modulo the shaping lattice: one float[n] in for each coefficient, float[n] out.
class adder : virtual public gr::sync_block, public fault_counter {
public:
    using sptr = std::shared_ptr<adder>;
    static sptr make(const code_sptr& code, const core::Coefficients& coefficients = {1, 1});
};

/// Combines indices modulo the ranges: one int32[index_length] in for each coefficient, one out.
class combiner : virtual public gr::sync_block, public fault_counter {
public:
    using sptr = std::shared_ptr<combiner>;
    static sptr make(const code_sptr& code, const core::Coefficients& coefficients = {1, 1});
};

/// Recovers messages: one int32[index_length] in for each row, and one out for each column.
class solver : virtual public gr::sync_block, public fault_counter {
public:
    using sptr = std::shared_ptr<solver>;
    static sptr make(const code_sptr& code, const std::vector<core::Coefficients>& coefficients);
};

/// The sum of several modulators' symbols in, int32[index_length] of one combination out.
///
/// The noise variance is per complex symbol, where a sender with a gain of 1 has unit power.
class relay : virtual public gr::block, public fault_counter, public noise_level {
public:
    using sptr = std::shared_ptr<relay>;
    static sptr make(const code_sptr& code, const std::vector<double>& gains,
                     const core::Coefficients& coefficients, double noise_variance = 0,
                     const std::vector<uint64_t>& dither_seeds = {}, decoder_options options = {});
};

} // namespace gr::latticecode
