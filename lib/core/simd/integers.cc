// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/integers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/integers.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

void extract_field(const int32_t* packed, int shift, int32_t mask, int32_t* field, size_t words) {
    const Tag<int32_t> d;
    for (size_t word = 0; word < words; word += lanes<int32_t>) {
        const Vec<int32_t> shifted = hn::ShiftRightSame(hn::Load(d, packed + word), shift);
        hn::Store(hn::And(shifted, hn::Set(d, mask)), d, field + word);
    }
}

void insert_field(const int32_t* field, int shift, int32_t* packed, size_t words) {
    const Tag<int32_t> d;
    for (size_t word = 0; word < words; word += lanes<int32_t>) {
        const Vec<int32_t> shifted = hn::ShiftLeftSame(hn::Load(d, field + word), shift);
        hn::Store(hn::Or(shifted, hn::Load(d, packed + word)), d, packed + word);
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

void extract_field(const int32_t* packed, int shift, int32_t mask, int32_t* field, size_t words) {
    LATTICECODE_DISPATCH(extract_field)(packed, shift, mask, field, words);
}

void insert_field(const int32_t* field, int shift, int32_t* packed, size_t words) {
    LATTICECODE_DISPATCH(insert_field)(field, shift, packed, words);
}

void copy_tile(Tile<int32_t> from, Tile<float> to) { LATTICECODE_DISPATCH(to_floats)(from, to); }

void copy_tile(Tile<float> from, Tile<int32_t> to) { LATTICECODE_DISPATCH(to_integers)(from, to); }

} // namespace gr::latticecode::core
#endif
