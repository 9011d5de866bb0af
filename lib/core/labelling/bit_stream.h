// SPDX-License-Identifier: GPL-3.0-or-later
// Bit fields of up to 32 bits, most significant bit first.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::latticecode::core {

class BitReader {
public:
    /// Never touches a byte beyond the `bit_count` bits that follow `bit_offset`.
    BitReader(const uint8_t* bytes, size_t bit_offset, size_t bit_count)
        : next_(bytes + bit_offset / 8), end_(bytes + (bit_offset + bit_count + 7) / 8) {
        read(bit_offset % 8);
    }

    uint32_t read(unsigned width) {
        if (held_ < width) {
            refill();
        }
        held_ -= width;
        return static_cast<uint32_t>((buffer_ >> held_) & ((uint64_t{1} << width) - 1));
    }

private:
    void refill() {
        if (end_ - next_ >= 4) {
            buffer_ = buffer_ << 32 | (uint32_t{next_[0]} << 24 | uint32_t{next_[1]} << 16 |
                                       uint32_t{next_[2]} << 8 | next_[3]);
            next_ += 4;
            held_ += 32;
            return;
        }
        for (; next_ < end_; held_ += 8) {
            buffer_ = buffer_ << 8 | *next_++;
        }
    }

    const uint8_t* next_;
    const uint8_t* end_;
    uint64_t buffer_ = 0;
    unsigned held_ = 0;
};

class BitWriter {
public:
    BitWriter(uint8_t* bytes, size_t bit_offset)
        : next_(bytes + bit_offset / 8), held_(bit_offset % 8),
          buffer_(held_ == 0 ? 0 : *next_ >> (8 - held_)) {}

    /// `value` must fit in `width` bits.
    void write(uint32_t value, unsigned width) {
        buffer_ = buffer_ << width | value;
        held_ += width;
        if (held_ >= 32) {
            held_ -= 32;
            const auto full = static_cast<uint32_t>(buffer_ >> held_);
            for (int shift = 24; shift >= 0; shift -= 8) {
                *next_++ = static_cast<uint8_t>(full >> shift);
            }
        }
    }

    /// Writes what is held, filling the last byte with zeros.
    void finish() {
        const unsigned padding = (8 - held_ % 8) % 8;
        buffer_ <<= padding;
        for (held_ += padding; held_ > 0;) {
            held_ -= 8;
            *next_++ = static_cast<uint8_t>(buffer_ >> held_);
        }
    }

private:
    uint8_t* next_;
    unsigned held_;
    uint64_t buffer_;
};

} // namespace gr::latticecode::core
