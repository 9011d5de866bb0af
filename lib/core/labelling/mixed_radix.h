// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "labelling/bit_stream.h"
#include "labelling/index_layout.h"

namespace gr::latticecode::core {

/// Payload bits to indices and back.
///
/// An index whose range is a power of two is a plain bit field. The others are the digits of
/// mixed-radix numbers, each of which wastes less than a bit. One number for all would cost time
/// quadratic in n, so they form groups, none under 1024 bits unless it is the only one.
class MixedRadix {
public:
    /// `layout` must outlive this object.
    explicit MixedRadix(const IndexLayout& layout);

    size_t bits() const { return bits_; }
    void to_indices(const uint8_t* bytes, size_t bit_offset, int32_t* indices, size_t words) const;
    /// The indices must be in range. A number that no payload makes loses its excess top bit.
    void to_bits(const int32_t* indices, uint8_t* bytes, size_t bit_offset, size_t words) const;

private:
    /// Neighbouring bit fields that are read and written as one.
    struct Run {
        struct Field {
            size_t position;
            unsigned shift;
            uint32_t mask;
        };
        std::vector<Field> fields;
        unsigned bits = 0;
    };
    struct Group {
        /// Least significant first.
        std::vector<size_t> digits;
        size_t bits = 0;
        bool fits_machine_word = false;
    };

    void add_field(size_t position, unsigned width);
    void add_groups(const std::vector<size_t>& digits);
    void read_group(const Group& group, BitReader& reader, int32_t* word) const;
    void write_group(const Group& group, BitWriter& writer, const int32_t* word) const;

    const IndexLayout& layout_;
    std::vector<Run> runs_;
    std::vector<Group> groups_;
    size_t bits_ = 0;
};

} // namespace gr::latticecode::core
