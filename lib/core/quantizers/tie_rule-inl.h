// SPDX-License-Identifier: GPL-3.0-or-later
// Choosing between candidates by the tie rule of kernel.h.
#if defined(LATTICECODE_TIE_RULE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LATTICECODE_TIE_RULE_INL_H
#undef LATTICECODE_TIE_RULE_INL_H
#else
#define LATTICECODE_TIE_RULE_INL_H
#endif

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

/// Whether a candidate beats its rival, given their costs and the first coordinate they differ in.
template <class T>
HWY_INLINE Mask<T> wins(Vec<T> cost, Vec<T> coordinate, Vec<T> rival_cost,
                        Vec<T> rival_coordinate) {
    const Vec<T> allowance =
        hn::CopySignToAbs(splat<T>(tie_tolerance<T>), coordinate - rival_coordinate);
    return hn::Lt(cost - rival_cost, allowance);
}

/// For lattice points, whose coordinates are equal or a good part of `unit` apart.
template <class T>
HWY_INLINE Mask<T> is_lexicographically_greater(const Vec<T>* a, const Vec<T>* b, size_t n,
                                                double unit = 1) {
    Vec<T> lead = splat<T>(0);
    for (size_t i = n; i-- > 0;) {
        const Vec<T> difference = a[i] - b[i];
        lead = hn::IfThenElse(hn::Gt(hn::Abs(difference), splat<T>(unit / 64)), difference, lead);
    }
    return hn::Gt(lead, splat<T>(0));
}

/// The best of the points met so far, in each lane. Costs are in units of the squared scale.
class Champion {
public:
    using V = Vec<double>;

    /// `point` is room for n vectors.
    HWY_INLINE Champion(V* point, size_t n, double scale)
        : cost_(splat<double>(HUGE_VAL)), point_(point), n_(n), scale_(scale) {
        std::fill_n(point, n, splat<double>(0));
    }

    HWY_INLINE bool can_lose_to(V cost) const {
        return !hn::AllFalse(Tag<double>(), is_within(cost, 1));
    }

    HWY_INLINE void meet(V cost, const V* rival) {
        const Mask<double> is_greater =
            is_lexicographically_greater<double>(rival, point_, n_, scale_);
        const Mask<double> loses =
            hn::Or(is_within(cost, -1), hn::And(is_within(cost, 1), is_greater));
        cost_ = hn::IfThenElse(loses, cost, cost_);
        for (size_t i = 0; i < n_; ++i) {
            point_[i] = hn::IfThenElse(loses, rival[i], point_[i]);
        }
    }

    HWY_INLINE void store_in(Tile<double> tile, size_t word) const {
        for (size_t i = 0; i < n_; ++i) {
            store(point_[i], tile, i, word);
        }
    }

private:
    HWY_INLINE Mask<double> is_within(V cost, double tolerances) const {
        return hn::Lt(cost, cost_ + splat<double>(tolerances * tie_tolerance<double>));
    }

    V cost_;
    V* point_;
    size_t n_;
    double scale_;
};

} // namespace gr::latticecode::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
