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
    void to_indices(const uint8_t* bytes, size_t bit_offset, IndexTile indices) const;
    /// Overwrites the indices, which must be in range. A number that is larger than any payload
    /// makes loses its top bit.
    void to_bits(IndexTile indices, uint8_t* bytes, size_t bit_offset) const;

private:
    /// Neighbouring bit fields that are read and written as one, in the row of the last.
    struct Run {
        struct Field {
            size_t position;
            int shift;
            int32_t mask;
        };
        std::vector<Field> fields;
        size_t packed_position = 0;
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
    /// Short words spend most of their time here, so this case has a loop of its own.
    bool is_one_run() const { return runs_.size() == 1 && groups_.empty(); }
    void read_words(BitReader reader, IndexTile indices) const;
    void write_words(BitWriter writer, IndexTile indices) const;
    void read_group(const Group& group, BitReader& reader, IndexTile indices, size_t word) const;
    void write_group(const Group& group, BitWriter& writer, IndexTile indices, size_t word) const;

    const IndexLayout& layout_;
    std::vector<Run> runs_;
    std::vector<Group> groups_;
    size_t bits_ = 0;
};

} // namespace gr::latticecode::core
