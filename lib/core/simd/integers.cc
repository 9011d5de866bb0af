// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/integers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/integers.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

void extract_fields(const std::vector<BitField>& fields, Tile<int32_t> tile) {
    const size_t packed = fields.back().row;
    for (const BitField field : fields) {
        for (size_t word = 0; word < tile.words; word += lanes<int32_t>) {
            const Vec<int32_t> shifted = hn::ShiftRightSame(load(tile, packed, word), field.shift);
            store(hn::And(shifted, splat<int32_t>(field.mask)), tile, field.row, word);
        }
    }
}

void insert_fields(const std::vector<BitField>& fields, Tile<int32_t> tile) {
    for (size_t word = 0; word < tile.words; word += lanes<int32_t>) {
        Vec<int32_t> packed = splat<int32_t>(0);
        for (const BitField field : fields) {
            packed = hn::Or(packed, hn::ShiftLeftSame(load(tile, field.row, word), field.shift));
        }
        store(packed, tile, fields.back().row, word);
    }
}

void extract_digit(int32_t* packed, int32_t range, int32_t* digit, size_t words) {
    const hn::Rebind<int32_t, Tag<double>> d;
    const Divisor<double> divisor(range);
    for (size_t word = 0; word < words; word += lanes<double>) {
        const Vec<double> value = hn::PromoteTo(Tag<double>(), hn::Load(d, packed + word));
        const Vec<double> quotient = divisor.quotient(value);
        hn::Store(hn::DemoteTo(d, quotient), d, packed + word);
        hn::Store(hn::DemoteTo(d, divisor.remainder(value, quotient)), d, digit + word);
    }
}

void insert_digit(int32_t* packed, int32_t range, const int32_t* digit, size_t words) {
    const Tag<int32_t> d;
    for (size_t word = 0; word < words; word += lanes<int32_t>) {
        const Vec<int32_t> raised = hn::Load(d, packed + word) * hn::Set(d, range);
        hn::Store(raised + hn::Load(d, digit + word), d, packed + word);
    }
}

template <class From, class To>
HWY_INLINE void convert(Tile<From> from, Tile<To> to) {
    for (size_t i = 0; i < from.rows; ++i) {
        for (size_t word = 0; word < from.words; word += lanes<To>) {
            store(hn::ConvertTo(Tag<To>(), load(from, i, word)), to, i, word);
        }
    }
}

void to_floats(Tile<int32_t> from, Tile<float> to) { convert(from, to); }

void to_integers(Tile<float> from, Tile<int32_t> to) { convert(from, to); }

} // namespace gr::latticecode::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::latticecode::core {

void extract_fields(const std::vector<BitField>& fields, Tile<int32_t> tile) {
    LATTICECODE_DISPATCH(extract_fields)(fields, tile);
}

void insert_fields(const std::vector<BitField>& fields, Tile<int32_t> tile) {
    LATTICECODE_DISPATCH(insert_fields)(fields, tile);
}

void extract_digit(int32_t* packed, int32_t range, int32_t* digit, size_t words) {
    LATTICECODE_DISPATCH(extract_digit)(packed, range, digit, words);
}

void insert_digit(int32_t* packed, int32_t range, const int32_t* digit, size_t words) {
    LATTICECODE_DISPATCH(insert_digit)(packed, range, digit, words);
}

void copy_tile(Tile<int32_t> from, Tile<float> to) { LATTICECODE_DISPATCH(to_floats)(from, to); }

void copy_tile(Tile<float> from, Tile<int32_t> to) { LATTICECODE_DISPATCH(to_integers)(from, to); }

} // namespace gr::latticecode::core
#endif
