// SPDX-License-Identifier: GPL-3.0-or-later
// The frame, in symbols. It is an on-air format: docs/frame.md defines it, and it must not change.
#pragma once

#include "labelling/bit_stream.h"
#include "tile.h"

#include <gnuradio/latticecode/core/modem.h>

#include <array>

namespace gr::latticecode::core {

/// The preamble repeats one zero-sum block, with these signs.
constexpr size_t block_length = 16;
constexpr uint32_t block_bits = 0x135E;
constexpr std::array<float, 5> block_signs = {1, 1, -1, 1, 1};
constexpr size_t preamble_length = block_length * block_signs.size();
constexpr size_t header_length = 78;
/// The preamble and the header.
constexpr size_t head_length = preamble_length + header_length;
constexpr size_t pilot_spacing = 32;
/// Symbols on either side of a pulse's centre.
constexpr size_t pulse_reach = 8;

constexpr float block_value(size_t k) {
    return (block_bits >> (block_length - 1 - k) & 1U) != 0 ? -1 : 1;
}

/// Throws std::invalid_argument unless frames can carry this code in this format.
void check_link(const Code* code, const FrameFormat& format);

struct Header {
    size_t bytes = 0;
    uint32_t sequence = 0;
    bool is_last = false;
    uint16_t code_id = 0;

    /// Without its own check.
    std::array<uint8_t, 7> packed() const;
    static Header unpacked(const uint8_t* packed);
};

/// CRC-32 of the packed header, and then of the payload.
uint32_t frame_check(const Header& header, const uint8_t* payload, size_t bytes);

/// The dither's seed, and a word's place in its sequence.
constexpr uint64_t frame_dither_seed = 1;
constexpr uint64_t dither_place(const Header& header, size_t word) {
    return uint64_t{header.sequence} << 32 | word;
}

Sample preamble_symbol(size_t k);
Sample pilot_symbol(size_t k);

/// The payload's symbols come in groups, each followed by a pilot. The last may be short.
struct FrameLayout {
    FrameLayout(const Code& code, size_t bytes)
        : words(divide_up(8 * (bytes + check_bytes), code.bits())),
          payload(divide_up(words * code.dimension(), 2)),
          pilots(divide_up(payload, pilot_spacing)), length(head_length + payload + pilots),
          guard(8 + length / 4096) {}

    size_t group_start(size_t group) const { return head_length + group * (pilot_spacing + 1); }
    size_t pilot_position(size_t group) const {
        return std::min(group_start(group) + pilot_spacing, length - 1);
    }

    size_t words;
    size_t payload;
    size_t pilots;
    size_t length;
    /// Silent symbols after the last pulse, so that a receiver needs nothing past the burst.
    size_t guard;
};

} // namespace gr::latticecode::core
