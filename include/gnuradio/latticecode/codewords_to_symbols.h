// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/latticecode/interfaces.h>

namespace gr::latticecode {

/// float[n] in, complex out: consecutive coordinates become I and Q, at unit mean power.
///
/// With odd n, every other codeword starts on a Q. Set `dithered` if the shaper has a dither seed.
class codewords_to_symbols : virtual public gr::block, public fault_counter {
public:
    using sptr = std::shared_ptr<codewords_to_symbols>;
    static sptr make(const code_sptr& code, bool dithered = false);
};

} // namespace gr::latticecode
