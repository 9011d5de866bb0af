// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/latticecode/interfaces.h>

namespace gr::latticecode {

/// Bytes in, int32[index_length] out: each word takes the next Code::bits() bits.
class bytes_to_indices : virtual public gr::block, public fault_counter {
public:
    using sptr = std::shared_ptr<bytes_to_indices>;
    static sptr make(const code_sptr& code);
};

} // namespace gr::latticecode
