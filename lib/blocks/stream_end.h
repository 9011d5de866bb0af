// SPDX-License-Identifier: GPL-3.0-or-later
// GNU Radio does not tell a block that its input has ended, so these look at the buffer.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::latticecode {

inline buffer_reader_sptr reader_of(const block& reading, size_t port) {
    return reading.detail()->input(static_cast<unsigned>(port));
}

inline bool is_input_done(const block& reading, size_t port = 0) {
    const buffer_reader_sptr reader = reader_of(reading, port);
    const thread::scoped_lock guard(*reader->mutex());
    return reader->done();
}

/// More may have arrived since the scheduler counted `items`.
inline bool input_ends_after(const block& reading, int items, size_t port = 0) {
    return is_input_done(reading, port) && reader_of(reading, port)->items_available() == items;
}

} // namespace gr::latticecode
