// SPDX-License-Identifier: GPL-3.0-or-later
// E8, the union of D8 and D8 + (1/2, ..., 1/2).
//
// One rounding prices both cosets. With rests r_i, the squared distances less sum r_i^2 are
//     D8:        0,             plus 1 - 2 max|r_i| if the rounded sum is odd;
//     D8 + 1/2:  2 - sum|r_i|,  plus 2 min|r_i|     if the sum of the floors is odd.
// Only the cheaper coset is then searched. The cosets differ in every coordinate, so raising the
// first one by the tolerance settles a tie between them as the rule demands.
#include "quantizers/kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "quantizers/gosset.cc"
#include <hwy/foreach_target.h>

#include "quantizers/parity_search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

template <class T>
HWY_INLINE Mask<T> prefers_half_coset(const Vec<T> (&rest)[8], Vec<T> parity) {
    const Vec<T> raised = rest[0] + splat<T>(tie_tolerance<T>);
    const Vec<T> biased = raised + splat<T>(rounding_bias<T>);
    Vec<T> signs = raised - (biased - splat<T>(rounding_bias<T>));
    Vec<T> sum = hn::Abs(signs);
    Vec<T> largest = sum;
    Vec<T> smallest = sum;
    for (size_t i = 1; i < 8; ++i) {
        const Vec<T> size = hn::Abs(rest[i]);
        sum = sum + size;
        largest = hn::Max(largest, size);
        smallest = hn::Min(smallest, size);
        signs = hn::Xor(signs, rest[i]);
    }
    const Mask<T> odd_sum = is_odd<T>(hn::Xor(parity, biased));
    const Mask<T> odd_negatives = hn::Lt(hn::CopySignToAbs(splat<T>(1), signs), splat<T>(0));
    const Vec<T> whole_cost = hn::IfThenElseZero(odd_sum, splat<T>(1) - (largest + largest));
    const Vec<T> half_cost =
        splat<T>(2) - sum + hn::IfThenElseZero(hn::Xor(odd_sum, odd_negatives), smallest + smallest);
    return hn::Lt(half_cost, whole_cost);
}

template <class T>
void quantize_gosset(Tile<T> tile, double scale) {
    const Vec<T> scales = splat<T>(scale);
    const Vec<T> inverse = splat<T>(1 / scale);
    for (size_t word = 0; word < tile.words; word += lanes<T>) {
        Vec<T> point[8];
        Vec<T> rest[8];
        Vec<T> parity = splat<T>(0);
        for (size_t i = 0; i < 8; ++i) {
            const Split<T> y = split<T>(load(tile, i, word), scales, inverse);
            point[i] = y.whole;
            rest[i] = y.rest;
            parity = hn::Xor(parity, y.biased);
        }
        const Vec<T> coset = hn::IfThenElseZero(prefers_half_coset<T>(rest, parity), splat<T>(0.5));
        const Vec<T> shift = splat<T>(tie_tolerance<T>) - coset;
        ParitySearch<T> search(parity);
        for (size_t i = 0; i < 8; ++i) {
            point[i] = point[i] + search.round(i, rest[i] + shift);
        }
        for (size_t i = 0; i < 8; ++i) {
            store(search.corrected(i, point[i] + coset) * scales, tile, i, word);
        }
    }
}

} // namespace gr::latticecode::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::latticecode::core {

std::unique_ptr<Kernel> make_gosset(const FactorTable& table) {
    return make_scaled_kernel(table.scale, [](auto tile, double scale) {
        LATTICECODE_DISPATCH(quantize_gosset<typename decltype(tile)::Value>)(tile, scale);
    });
}

} // namespace gr::latticecode::core
#endif
