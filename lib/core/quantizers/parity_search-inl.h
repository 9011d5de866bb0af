// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(LATTICECODE_PARITY_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LATTICECODE_PARITY_SEARCH_INL_H
#undef LATTICECODE_PARITY_SEARCH_INL_H
#else
#define LATTICECODE_PARITY_SEARCH_INL_H
#endif

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

/// The nearest integer vector of even sum (Conway and Sloane): round every coordinate, and if
/// the sum is odd, round the worst one the other way.
///
/// Among equally bad coordinates the tie rule wants the first that can step up, or else the last.
/// So a coordinate that would step up defends its place with its error plus the tolerance, and
/// one that would step down with its error minus the tolerance.
template <class T>
class ParitySearch {
public:
    /// `parity` is the XOR of the biased whole parts that the rests were split from.
    HWY_INLINE explicit ParitySearch(Vec<T> parity)
        : parity_(parity), to_beat_(splat<T>(-1)), worst_(splat<T>(0)) {}

    /// Takes coordinate `i`, in rising order, with tie_tolerance already added to its rest.
    /// Returns the rest rounded.
    HWY_INLINE Vec<T> round(size_t i, Vec<T> raised_rest) {
        const Vec<T> biased = raised_rest + splat<T>(rounding_bias<T>);
        const Vec<T> step = biased - splat<T>(rounding_bias<T>);
        const Vec<T> raised_error = raised_rest - step;
        const Mask<T> is_worse =
            hn::Gt(hn::Abs(raised_error - splat<T>(tie_tolerance<T>)), to_beat_);
        parity_ = hn::Xor(parity_, biased);
        to_beat_ = hn::IfThenElse(is_worse, hn::Abs(raised_error), to_beat_);
        worst_ = hn::IfThenElse(is_worse, hn::CopySignToAbs(label(i), raised_error), worst_);
        return step;
    }

    HWY_INLINE void include_parity(Vec<T> biased) { parity_ = hn::Xor(parity_, biased); }

    /// After the last round(): adds to coordinate `i` the step, if any, that makes the sum even.
    HWY_INLINE Vec<T> corrected(size_t i, Vec<T> rounded) const {
        const Vec<T> flipped = hn::IfThenElseZero(is_odd<T>(parity_), hn::Abs(worst_));
        const Vec<T> step = hn::CopySignToAbs(splat<T>(1), worst_);
        return hn::IfThenElse(hn::Eq(flipped, label(i)), rounded + step, rounded);
    }

private:
    static HWY_INLINE Vec<T> label(size_t i) { return splat<T>(static_cast<double>(i + 1)); }

    Vec<T> parity_;
    Vec<T> to_beat_;
    /// The worst coordinate's label, with the sign of its step.
    Vec<T> worst_;
};

} // namespace gr::latticecode::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
