// SPDX-License-Identifier: GPL-3.0-or-later
// The vector arithmetic of tetrads.cc, which explains the method.
#if defined(LATTICECODE_TETRAD_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LATTICECODE_TETRAD_SEARCH_INL_H
#undef LATTICECODE_TETRAD_SEARCH_INL_H
#else
#define LATTICECODE_TETRAD_SEARCH_INL_H
#endif

#include "quantizers/tie_rule-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

/// Least costs by the parity k of the sum of z.
template <class T>
struct ParityCosts {
    Vec<T> of[2];
};

/// Least costs by both parities, at position 2 h + k.
template <class T>
struct SyndromeCosts {
    Vec<T> of[4];
};

template <class T>
HWY_INLINE ParityCosts<T> join(const ParityCosts<T>& a, const ParityCosts<T>& b) {
    return {{hn::Min(a.of[0] + b.of[0], a.of[1] + b.of[1]),
             hn::Min(a.of[0] + b.of[1], a.of[1] + b.of[0])}};
}

template <class T>
HWY_INLINE Vec<T> joined_at(const SyndromeCosts<T>& a, const SyndromeCosts<T>& b, size_t syndrome) {
    return hn::Min(hn::Min(a.of[0] + b.of[syndrome], a.of[1] + b.of[syndrome ^ 1]),
                   hn::Min(a.of[2] + b.of[syndrome ^ 2], a.of[3] + b.of[syndrome ^ 3]));
}

template <class T>
HWY_INLINE SyndromeCosts<T> join(const SyndromeCosts<T>& a, const SyndromeCosts<T>& b) {
    return {{joined_at(a, b, 0), joined_at(a, b, 1), joined_at(a, b, 2), joined_at(a, b, 3)}};
}

/// One coordinate, ready to be rounded to any residue class modulo 4 Unit.
template <class T, int Unit>
class Coordinate {
public:
    /// The two classes residue and residue + 2 Unit, which differ in the parity of z.
    struct Choices {
        /// From the nearest integer to the nearest point of each class.
        Vec<T> step[2];
        ParityCosts<T> costs;
    };

    Coordinate() = default;
    HWY_INLINE explicit Coordinate(const Split<T>& y)
        : whole_(y.whole), twice_rest_(y.rest + y.rest),
          // A quarter towards the rest, and upward in a tie, picks the nearer of two equal steps.
          lean_(hn::CopySignToAbs(splat<T>(0.25), y.rest + splat<T>(tie_tolerance<T>))),
          residue_(wrapped(y.whole, splat<T>(0))) {}

    HWY_INLINE Vec<T> whole() const { return whole_; }

    HWY_INLINE Choices choices(Vec<T> residue) const {
        const Vec<T> step = wrapped(residue - residue_, lean_);
        const Vec<T> other = step - hn::CopySignToAbs(splat<T>(2 * Unit), step - lean_);
        return {{step, other}, {{step * (step - twice_rest_), other * (other - twice_rest_)}}};
    }

private:
    /// The integer congruent to `value` that is nearest to `centre`. Every product is exact.
    static HWY_INLINE Vec<T> wrapped(Vec<T> value, Vec<T> centre) {
        const Vec<T> bias = splat<T>(4 * Unit * rounding_bias<T>);
        return value - (((value - centre) + bias) - bias);
    }

    Vec<T> whole_;
    Vec<T> twice_rest_;
    Vec<T> lean_;
    Vec<T> residue_;
};

/// The nearest point in one coset, which may differ from lane to lane, by the tie rule.
template <class T, int Unit, size_t Tetrads>
class CosetRounder {
public:
    using Bits = hn::Vec<hn::RebindToUnsigned<Tag<T>>>;

    /// Bit i of `pattern` is c_i, and the bit after the last is the shift.
    HWY_INLINE CosetRounder(const Coordinate<T, Unit>* y, Bits pattern)
        : z_is_odd_(bit(pattern, 4 * Tetrads)), h_is_odd_(bit(pattern, 4 * Tetrads + 1)) {
        const Vec<T> shift = hn::IfThenElseZero(z_is_odd_, splat<T>(1));
        const Vec<T> raised = shift + splat<T>(Unit);
        for (size_t i = 0; i < 4 * Tetrads; ++i) {
            const Mask<T> c = bit(pattern, i);
            choices_[i / 4][0][i % 4] = y[i].choices(hn::IfThenElse(c, raised, shift));
            choices_[i / 4][1][i % 4] = y[i].choices(hn::IfThenElse(c, shift, raised));
        }
        const Vec<T> never = splat<T>(HUGE_VAL);
        after_[Tetrads - 1] = {{splat<T>(0), never, never, never}};
        after_[Tetrads - 2] = tetrad_costs(Tetrads - 1);
        for (size_t j = Tetrads - 2; j > 0; --j) {
            after_[j - 1] = join(tetrad_costs(j), after_[j]);
        }
    }

    /// Writes each coordinate's step from its nearest integer.
    HWY_INLINE void round(Vec<T>* steps) {
        for (size_t j = 0; j < Tetrads; ++j) {
            const Path kept = best_path(j, 0);
            const Path flipped = best_path(j, 1);
            const Mask<T> flip = wins<T>(flipped.cost, flipped.step[0], kept.cost, kept.step[0]);
            for (size_t q = 0; q < 4; ++q) {
                steps[4 * j + q] = hn::IfThenElse(flip, flipped.step[q], kept.step[q]);
            }
            h_is_odd_ = hn::Xor(h_is_odd_, flip);
            z_is_odd_ = select(flip, flipped.z_is_odd, kept.z_is_odd);
        }
    }

private:
    using Choices = typename Coordinate<T, Unit>::Choices;
    struct Path {
        Vec<T> cost;
        Vec<T> step[4];
        Mask<T> z_is_odd;
    };

    static HWY_INLINE Mask<T> bit(Bits pattern, size_t i) {
        const hn::RebindToUnsigned<Tag<T>> bits;
        return hn::RebindMask(Tag<T>(), hn::TestBit(pattern, hn::Set(bits, 1U << i)));
    }

    static HWY_INLINE Mask<T> select(Mask<T> condition, Mask<T> yes, Mask<T> no) {
        return hn::Xor(no, hn::And(condition, hn::Xor(yes, no)));
    }

    HWY_INLINE SyndromeCosts<T> tetrad_costs(size_t j) const {
        SyndromeCosts<T> all;
        for (size_t h = 0; h < 2; ++h) {
            const Choices* c = choices_[j][h];
            const ParityCosts<T> costs =
                join(join(c[0].costs, c[1].costs), join(c[2].costs, c[3].costs));
            all.of[2 * h] = costs.of[0];
            all.of[2 * h + 1] = costs.of[1];
        }
        return all;
    }

    /// Through tetrad j, complemented if h is 1, and then as cheaply as possible to the end.
    HWY_INLINE Path best_path(size_t j, size_t h) const {
        const Choices* c = choices_[j][h];
        // to_go[q] is the cost of all that follows coordinate q, by the parity still owed.
        ParityCosts<T> to_go[4];
        for (size_t k = 0; k < 2; ++k) {
            to_go[3].of[k] =
                hn::IfThenElse(h_is_odd_, after_[j].of[2 * (1 - h) + k], after_[j].of[2 * h + k]);
        }
        for (size_t q = 3; q > 0; --q) {
            to_go[q - 1] = join(c[q].costs, to_go[q]);
        }
        Path path;
        path.z_is_odd = z_is_odd_;
        for (size_t q = 0; q < 4; ++q) {
            const Vec<T> even =
                c[q].costs.of[0] + hn::IfThenElse(path.z_is_odd, to_go[q].of[1], to_go[q].of[0]);
            const Vec<T> odd =
                c[q].costs.of[1] + hn::IfThenElse(path.z_is_odd, to_go[q].of[0], to_go[q].of[1]);
            const Mask<T> is_odd = wins<T>(odd, c[q].step[1], even, c[q].step[0]);
            if (q == 0) {
                path.cost = hn::Min(even, odd);
            }
            path.step[q] = hn::IfThenElse(is_odd, c[q].step[1], c[q].step[0]);
            path.z_is_odd = hn::Xor(path.z_is_odd, is_odd);
        }
        return path;
    }

    Choices choices_[Tetrads][2][4];
    /// The least cost of the tetrads after each, by the parities that they must supply.
    SyndromeCosts<T> after_[Tetrads];
    /// The parities that the tetrads not yet rounded still owe.
    Mask<T> z_is_odd_;
    Mask<T> h_is_odd_;
};

} // namespace gr::latticecode::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
