// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/latticecode/interfaces.h>

namespace gr::latticecode {

/// Indices to lattice points: int32[index_length] in, float[n] out.
///
/// The output is a short point of the coset of Gc' b. It is a codeword only after the shaper.
class encoder : virtual public gr::sync_block, public fault_counter {
public:
    using sptr = std::shared_ptr<encoder>;
    static sptr make(const code_sptr& code);
};

} // namespace gr::latticecode
