// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks have in common.
#pragma once

#include <gnuradio/latticecode/core/code.h>

namespace gr::latticecode {

using code_sptr = std::shared_ptr<core::Code>;
/// Empty for no dither. Both ends of a link must agree, and count words from the same start.
using dither_seed_t = std::optional<uint64_t>;

/// For the blocks that decode.
///
/// With a soft decoder, each word's first output item gets the tags "converged" (a boolean),
/// "iterations" and "noise_variance" of its core::WordStatus.
struct decoder_options {
    unsigned max_iterations = core::default_max_iterations;
    /// The output is the same for any number.
    unsigned threads = 1;
    bool mmse = true;
};

class fault_counter {
public:
    virtual ~fault_counter() = default;
    /// How many input values were unusable so far. The stream went on in step past each.
    virtual uint64_t faults() const = 0;
};

/// Also set by a number, or a pair that ends in one, on the message port "noise_variance".
class noise_level {
public:
    virtual ~noise_level() = default;
    virtual double noise_variance() const = 0;
    /// Safe while the flowgraph runs. Throws std::invalid_argument if negative or not finite.
    virtual void set_noise_variance(double noise_variance) = 0;
};

} // namespace gr::latticecode
