// SPDX-License-Identifier: GPL-3.0-or-later
// GNU Radio does not tell a block that its input has ended, so these look at the buffer.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::latticecode {

inline bool is_input_done(const block& reading) {
    const buffer_reader_sptr reader = reading.detail()->input(0);
    const thread::scoped_lock guard(*reader->mutex());
    return reader->done();
}

/// More may have arrived since the scheduler counted `items`.
inline bool input_ends_after(const block& reading, int items) {
    return is_input_done(reading) && reading.detail()->input(0)->items_available() == items;
}

} // namespace gr::latticecode
