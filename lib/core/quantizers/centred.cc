// SPDX-License-Identifier: GPL-3.0-or-later
// A rectangular lattice with a point added at the centre of each box: D_n* and A2.
//
// With sides w_i and rests r_i in units of them, the nearest centre's squared distance exceeds
// the nearest corner's by sum w_i^2 (1/4 - |r_i|). In a tie, the first coordinate decides.
#include "quantizers/kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "quantizers/centred.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

HWY_INLINE Split<double> split_by_side(Tile<double> tile, size_t i, size_t word, double side) {
    return split<double>(load(tile, i, word), splat<double>(side), splat<double>(1 / side));
}

void quantize_centred(Tile<double> tile, const double* sides) {
    using V = Vec<double>;
    const V tolerance = splat<double>(tie_tolerance<double>);
    for (size_t word = 0; word < tile.words; word += lanes<double>) {
        V excess = splat<double>(0);
        for (size_t i = 0; i < tile.rows; ++i) {
            V rest = split_by_side(tile, i, word, sides[i]).rest;
            if (i == 0) {
                rest = (rest + tolerance) - nearest<double>(rest + tolerance);
            }
            const V weight = splat<double>(sides[i] * sides[i]);
            excess = excess + weight * (splat<double>(0.25) - hn::Abs(rest));
        }
        const V coset = hn::IfThenElseZero(hn::Lt(excess, splat<double>(0)), splat<double>(0.5));
        for (size_t i = 0; i < tile.rows; ++i) {
            const Split<double> y = split_by_side(tile, i, word, sides[i]);
            const V step = nearest<double>(y.rest - coset + tolerance) + coset;
            store((y.whole + step) * splat<double>(sides[i]), tile, i, word);
        }
    }
}

} // namespace gr::latticecode::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::latticecode::core {
namespace {

std::unique_ptr<Kernel> make_centred(std::vector<double> sides) {
    return make_double_kernel([sides = std::move(sides)](Tile<double> tile) {
        LATTICECODE_DISPATCH(quantize_centred)(tile, sides.data());
    });
}

} // namespace

std::unique_ptr<Kernel> make_body_centred(const FactorTable& table) {
    return make_centred(std::vector<double>(table.dimension, table.scale));
}

std::unique_ptr<Kernel> make_hexagonal(const FactorTable& table) {
    return make_centred(std::vector{table.scale, table.scale * std::sqrt(3.0)});
}

} // namespace gr::latticecode::core
#endif
