// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/latticecode/interfaces.h>

namespace gr::latticecode {

/// Complex in, float[n] out: the inverse of codewords_to_symbols.
class symbols_to_codewords : virtual public gr::block, public fault_counter {
public:
    using sptr = std::shared_ptr<symbols_to_codewords>;
    static sptr make(const code_sptr& code, bool dithered = false);
};

} // namespace gr::latticecode
