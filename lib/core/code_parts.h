// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "labelling/indexer.h"
#include "labelling/mixed_radix.h"
#include "quantizers/quantizer.h"
#include "tables.h"

#include <gnuradio/latticecode/core/code.h>

namespace gr::latticecode::core {

/// A code's tables, and everything that is built from them once. The members refer to each other.
struct Code::Parts {
    explicit Parts(CodeTables code_tables);
    Parts(const Parts&) = delete;
    Parts& operator=(const Parts&) = delete;

    CodeTables tables;
    IndexLayout layout;
    MixedRadix radix;
    Indexer indexer;
    Quantizer decoder;
    Quantizer shaper;
    /// How much coding_check can magnify an error in a sample.
    double check_gain;
    /// How far rounding a point to float can move its integer coordinates.
    double float_error;
    /// Whether float arithmetic encodes, shapes and indexes without any rounding.
    bool is_exact_in_float;
};

} // namespace gr::latticecode::core
