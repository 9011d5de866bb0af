// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/latticecode/interfaces.h>

namespace gr::latticecode {

/// int32[index_length] in, bytes out: the inverse of bytes_to_indices.
class indices_to_bytes : virtual public gr::block, public fault_counter {
public:
    using sptr = std::shared_ptr<indices_to_bytes>;
    static sptr make(const code_sptr& code);
};

} // namespace gr::latticecode
