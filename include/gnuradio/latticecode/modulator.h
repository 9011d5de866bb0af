// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/latticecode/interfaces.h>

namespace gr::latticecode {

/// The whole transmit side: bytes in, complex symbols of unit mean power out.
class modulator : virtual public gr::block, public fault_counter {
public:
    using sptr = std::shared_ptr<modulator>;
    static sptr make(const code_sptr& code, dither_seed_t dither_seed = {});
};

} // namespace gr::latticecode
