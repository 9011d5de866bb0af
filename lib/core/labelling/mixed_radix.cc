// SPDX-License-Identifier: GPL-3.0-or-later
#include "labelling/mixed_radix.h"

#include "simd/integers.h"

namespace gr::latticecode::core {
namespace {

constexpr size_t least_group_bits = 1024;
constexpr unsigned chunk_bits = 32;

size_t floor_log2(const mpz_class& value) { return mpz_sizeinbase(value.get_mpz_t(), 2) - 1; }

/// The width of the next chunk when `left` bits of a number remain: the odd one comes first.
unsigned next_chunk(size_t left) { return static_cast<unsigned>((left - 1) % chunk_bits + 1); }

uint32_t low_bits(uint64_t value, unsigned width) {
    return static_cast<uint32_t>(value & ((uint64_t{1} << width) - 1));
}

template <class Number>
Number read_number(BitReader& reader, size_t bits) {
    Number number = 0;
    for (size_t left = bits; left > 0; left -= next_chunk(left)) {
        number <<= chunk_bits;
        number += reader.read(next_chunk(left));
    }
    return number;
}

uint64_t bits_from(uint64_t number, size_t position) { return number >> position; }

uint64_t bits_from(const mpz_class& number, size_t position) {
    const auto limb = static_cast<mp_size_t>(position / GMP_NUMB_BITS);
    return mpz_getlimbn(number.get_mpz_t(), limb) >> (position % GMP_NUMB_BITS);
}

template <class Number>
void write_number(BitWriter& writer, const Number& number, size_t bits) {
    for (size_t left = bits; left > 0;) {
        const unsigned width = next_chunk(left);
        left -= width;
        writer.write(low_bits(bits_from(number, left), width), width);
    }
}

} // namespace

MixedRadix::MixedRadix(const IndexLayout& layout) : layout_(layout) {
    std::vector<size_t> digits;
    for (size_t i = 0; i < layout.ranges().size(); ++i) {
        const mpz_class& range = layout.ranges()[i];
        if (mpz_popcount(range.get_mpz_t()) == 1 && !layout.is_split(i)) {
            add_field(layout.position(i), static_cast<unsigned>(floor_log2(range)));
        } else {
            digits.push_back(i);
        }
    }
    add_groups(digits);
}

void MixedRadix::add_field(size_t position, unsigned width) {
    if (runs_.empty() || runs_.back().bits + width >= chunk_bits) {
        runs_.emplace_back();
    }
    Run& run = runs_.back();
    for (auto& earlier : run.fields) {
        earlier.shift += static_cast<int>(width);
    }
    run.fields.push_back({position, 0, static_cast<int32_t>(low_bits(UINT64_MAX, width))});
    run.packed_position = position;
    run.bits += width;
    bits_ += width;
}

void MixedRadix::add_groups(const std::vector<size_t>& digits) {
    mpz_class left = 1;
    for (const size_t i : digits) {
        left *= layout_.ranges()[i];
    }
    Group group;
    mpz_class size = 1;
    bool has_limbs = false;
    for (const size_t i : digits) {
        group.digits.push_back(i);
        size *= layout_.ranges()[i];
        left /= layout_.ranges()[i];
        has_limbs = has_limbs || layout_.is_split(i);
        group.bits = floor_log2(size);
        if (left == 1 || std::min(group.bits, floor_log2(left)) >= least_group_bits) {
            group.fits_machine_word = group.bits < 64 && !has_limbs;
            bits_ += group.bits;
            groups_.push_back(group);
            group = {};
            size = 1;
        }
    }
}

void MixedRadix::read_group(const Group& group, BitReader& reader, IndexTile indices,
                            size_t word) const {
    if (group.fits_machine_word) {
        auto number = read_number<uint64_t>(reader, group.bits);
        for (const size_t i : group.digits) {
            const uint64_t range = layout_.short_range(i);
            indices.row(layout_.position(i))[word] = static_cast<int32_t>(number % range);
            number /= range;
        }
        return;
    }
    auto number = read_number<mpz_class>(reader, group.bits);
    mpz_class digit;
    for (const size_t i : group.digits) {
        mpz_tdiv_qr(number.get_mpz_t(), digit.get_mpz_t(), number.get_mpz_t(),
                    layout_.ranges()[i].get_mpz_t());
        layout_.set(indices, word, i, digit);
    }
}

void MixedRadix::write_group(const Group& group, BitWriter& writer, IndexTile indices,
                             size_t word) const {
    if (group.fits_machine_word) {
        uint64_t number = 0;
        for (auto i = group.digits.rbegin(); i != group.digits.rend(); ++i) {
            number = number * layout_.short_range(*i) +
                     static_cast<uint64_t>(indices.row(layout_.position(*i))[word]);
        }
        write_number(writer, number, group.bits);
        return;
    }
    mpz_class number;
    for (auto i = group.digits.rbegin(); i != group.digits.rend(); ++i) {
        number *= layout_.ranges()[*i];
        number += layout_.get(indices, word, *i);
    }
    write_number(writer, number, group.bits);
}

void MixedRadix::to_indices(const uint8_t* bytes, size_t bit_offset, IndexTile indices) const {
    BitReader reader(bytes, bit_offset, indices.words * bits_);
    if (is_one_run()) {
        const unsigned bits = runs_[0].bits;
        std::generate_n(indices.row(runs_[0].packed_position), indices.words,
                        [&] { return static_cast<int32_t>(reader.read(bits)); });
    } else {
        read_words(reader, indices);
    }
    for (const Run& run : runs_) {
        const int32_t* packed = indices.row(run.packed_position);
        for (const Run::Field field : run.fields) {
            extract_field(packed, field.shift, field.mask, indices.row(field.position),
                          indices.words);
        }
    }
}

void MixedRadix::to_bits(IndexTile indices, uint8_t* bytes, size_t bit_offset) const {
    for (const Run& run : runs_) {
        int32_t* packed = indices.row(run.packed_position);
        std::for_each(run.fields.begin(), run.fields.end() - 1, [&](const Run::Field field) {
            insert_field(indices.row(field.position), field.shift, packed, indices.words);
        });
    }
    BitWriter writer(bytes, bit_offset);
    if (is_one_run()) {
        const unsigned bits = runs_[0].bits;
        std::for_each_n(indices.row(runs_[0].packed_position), indices.words,
                        [&](int32_t all) { writer.write(static_cast<uint32_t>(all), bits); });
        writer.finish();
    } else {
        write_words(writer, indices);
    }
}

void MixedRadix::read_words(BitReader reader, IndexTile indices) const {
    for (size_t word = 0; word < indices.words; ++word) {
        for (const Run& run : runs_) {
            indices.row(run.packed_position)[word] = static_cast<int32_t>(reader.read(run.bits));
        }
        for (const Group& group : groups_) {
            read_group(group, reader, indices, word);
        }
    }
}

void MixedRadix::write_words(BitWriter writer, IndexTile indices) const {
    for (size_t word = 0; word < indices.words; ++word) {
        for (const Run& run : runs_) {
            writer.write(static_cast<uint32_t>(indices.row(run.packed_position)[word]), run.bits);
        }
        for (const Group& group : groups_) {
            write_group(group, writer, indices, word);
        }
    }
    writer.finish();
}

} // namespace gr::latticecode::core
