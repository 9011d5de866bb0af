// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame.h"

#include "dither.h"

#include <zlib.h>

#include <stdexcept>

namespace gr::latticecode::core {
namespace {

constexpr auto half_root_two = static_cast<float>(M_SQRT1_2);
constexpr uint64_t pilot_seed = 2;
/// With fewer bits, the longest frame would fill too much memory.
constexpr size_t most_dimensions_a_bit = 8;

} // namespace

void check_packet_length(size_t bytes) {
    if (bytes == 0 || bytes > longest_packet) {
        throw std::invalid_argument("a packet must have from 1 to 65536 bytes, not " +
                                    std::to_string(bytes));
    }
}

void check_link(const Code* code, const FrameFormat& format) {
    if (code == nullptr) {
        throw std::invalid_argument("the modem needs a code");
    }
    code->require_payload();
    code->require_float_resolution();
    if (code->bits() * most_dimensions_a_bit < code->dimension()) {
        throw std::invalid_argument("the modem needs a code with at least 1/8 bit a dimension");
    }
    if (format.samples_per_symbol < 2 || format.samples_per_symbol > 16) {
        throw std::invalid_argument("there must be from 2 to 16 samples a symbol");
    }
    if (!(format.excess_bandwidth >= 0.2 && format.excess_bandwidth <= 1)) {
        throw std::invalid_argument("the excess bandwidth must be from 0.2 to 1");
    }
}

std::array<uint8_t, 7> Header::packed() const {
    std::array<uint8_t, 7> packed = {};
    BitWriter writer(packed.data(), 0);
    writer.write(static_cast<uint32_t>(bytes - 1), 16);
    writer.write(is_last ? 1 : 0, 1);
    writer.write(sequence, 23);
    writer.write(code_id, 16);
    writer.finish();
    return packed;
}

Header Header::unpacked(const uint8_t* packed) {
    const BitReader reader(packed, 0, 56);
    return {size_t{reader.read(0, 16)} + 1, reader.read(17, 23), reader.read(16, 1) != 0,
            static_cast<uint16_t>(reader.read(40, 16))};
}

uint32_t frame_check(const Header& header, const uint8_t* payload, size_t bytes) {
    const auto packed = header.packed();
    const uLong of_header = crc32_z(0, packed.data(), packed.size());
    return static_cast<uint32_t>(bytes == 0 ? of_header : crc32_z(of_header, payload, bytes));
}

Sample preamble_symbol(size_t k) {
    const float value =
        block_signs[k / block_length] * block_value(k % block_length) * half_root_two;
    return {value, value};
}

Sample pilot_symbol(size_t k) {
    const uint64_t bits = splitmix64(pilot_seed, k);
    return {bits >> 63 != 0 ? -half_root_two : half_root_two,
            (bits >> 62 & 1U) != 0 ? -half_root_two : half_root_two};
}

} // namespace gr::latticecode::core
