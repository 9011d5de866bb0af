// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/latticecode/interfaces.h>

namespace gr::latticecode {

/// Codewords to indices: float[n] in, int32[index_length] out.
class indexer : virtual public gr::sync_block, public fault_counter {
public:
    using sptr = std::shared_ptr<indexer>;
    static sptr make(const code_sptr& code);
};

} // namespace gr::latticecode
