// SPDX-License-Identifier: GPL-3.0-or-later
// The Barnes-Wall and Leech lattices, exactly.
//
// Both are the points x = m + u c + 2 u z, where c is in a binary code, the shift m is 0 or 1, and
// the integers z have a sum of m's parity. Barnes-Wall has u = 1, m = 0 and a Reed-Muller code;
// Leech has u = 2 and the Golay code. Cut into tetrads of four coordinates, both codes allow any
// even number of tetrads to be complemented. So the lattice is a union of 4 or 256 cosets, in each
// of which the tetrads are tied together by only two parities: h, of the complements, and k, of z.
//
// The search prices each tetrad for each value of (h, k), joins tetrads into couples and couples
// into cosets, as a trellis of two or three sections would, and then rounds in the cheapest coset.
// A cost is the squared distance less that to the nearest integer vector. It is linear in y, and
// so exact on a binary grid.
#include "quantizers/kernel.h"
#include "quantizers/tetrad_plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "quantizers/tetrads.cc"
#include <hwy/foreach_target.h>

#include "quantizers/tetrad_search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

template <class T, int Unit, size_t Tetrads>
class TetradSearch {
public:
    explicit TetradSearch(const TetradPlan& plan) : plan_(plan) {}

    void quantize(Tile<T> tile, size_t word, double scale) {
        const Vec<T> scales = splat<T>(scale);
        const Vec<T> inverse = splat<T>(1 / scale);
        for (size_t i = 0; i < n; ++i) {
            y_[i] = Coordinate<T, Unit>(split<T>(load(tile, i, word), scales, inverse));
        }
        const size_t rounds = list_cheapest(price_cosets(), std::min(lanes<T>, tile.words - word));
        Vec<T> steps[n];
        round_in_listed(0, steps);
        for (size_t round = 1; round < rounds; ++round) {
            Vec<T> rival[n];
            round_in_listed(round, rival);
            const Mask<T> is_greater = is_lexicographically_greater<T>(rival, steps, n);
            for (size_t i = 0; i < n; ++i) {
                steps[i] = hn::IfThenElse(is_greater, rival[i], steps[i]);
            }
        }
        for (size_t i = 0; i < n; ++i) {
            store((y_[i].whole() + steps[i]) * scales, tile, i, word);
        }
    }

private:
    static constexpr size_t n = 4 * Tetrads;

    HWY_INLINE void price_tetrads(int shift) {
        const Vec<T> residues[2] = {splat<T>(shift), splat<T>(shift + Unit)};
        for (size_t j = 0; j < Tetrads; ++j) {
            ParityCosts<T> pairs[2][4];
            for (size_t side = 0; side < 2; ++side) {
                const Coordinate<T, Unit>* y = y_ + 4 * j + 2 * side;
                const ParityCosts<T> low[2] = {y[0].choices(residues[0]).costs,
                                               y[0].choices(residues[1]).costs};
                const ParityCosts<T> high[2] = {y[1].choices(residues[0]).costs,
                                                y[1].choices(residues[1]).costs};
                for (size_t bits = 0; bits < 4; ++bits) {
                    pairs[side][bits] = join(low[bits % 2], high[bits / 2]);
                }
            }
#pragma GCC unroll 8
            for (size_t bits = 0; bits < 8; ++bits) {
                if ((plan_.classes_used >> bits & 1) != 0) {
                    const ParityCosts<T> kept = join(pairs[0][bits % 4], pairs[1][bits / 4]);
                    const ParityCosts<T> flipped =
                        join(pairs[0][3 - bits % 4], pairs[1][3 - bits / 4]);
                    tetrads_[8 * j + bits] = {
                        {kept.of[0], kept.of[1], flipped.of[0], flipped.of[1]}};
                }
            }
        }
    }

    /// Returns the least cost.
    HWY_INLINE Vec<T> price_cosets() {
        Vec<T> least = splat<T>(HUGE_VAL);
        Vec<T>* cost = costs_;
        int priced_shift = -1;
        for (const TetradPlan::Layer& layer : plan_.layers) {
            if (layer.shift != priced_shift) {
                price_tetrads(priced_shift = layer.shift);
            }
            SyndromeCosts<T>* couple = couples_;
            for (const TetradPlan::Couple tetrads : layer.couples) {
                *couple++ = join(SyndromeCosts<T>(tetrads_[tetrads[0]]),
                                 SyndromeCosts<T>(tetrads_[tetrads[1]]));
            }
            for (const TetradPlan::Coset coset : layer.cosets) {
                SyndromeCosts<T> front = couples_[coset.couples[0]];
                if constexpr (Tetrads == 6) {
                    front = join(front, couples_[coset.couples[1]]);
                }
                *cost = joined_at(front, couples_[coset.couples[Tetrads / 2 - 1]], coset.syndrome);
                least = hn::Min(least, *cost++);
            }
        }
        return least;
    }

    /// Lists the cosets that tie for cheapest in each lane, and returns the longest list's length.
    HWY_INLINE size_t list_cheapest(Vec<T> least, size_t words) {
        const Vec<T> bound = least + splat<T>(tie_tolerance<T>);
        const auto is_word = static_cast<uint32_t>((1U << words) - 1);
        // First without branches, as few cosets are cheapest in any lane and none predictably.
        uint32_t hits[TetradPlan::most_cosets + 1];
        size_t hit_count = 0;
        for (size_t coset = 0; coset < plan_.patterns.size(); ++coset) {
            const uint32_t cheapest_in = mask_bits<T>(hn::Le(costs_[coset], bound)) & is_word;
            hits[hit_count] = static_cast<uint32_t>(coset) << 16 | cheapest_in;
            hit_count += cheapest_in != 0 ? 1 : 0;
        }
        std::fill_n(list_lengths_, lanes<T>, 0);
        std::fill_n(listed_[0], lanes<T>, 0);
        for (size_t hit = 0; hit < hit_count; ++hit) {
            for (uint32_t left = hits[hit] & 0xFFFF; left != 0; left &= left - 1) {
                const size_t lane = hwy::Num0BitsBelowLS1Bit_Nonzero32(left);
                listed_[list_lengths_[lane]++][lane] = static_cast<uint8_t>(hits[hit] >> 16);
            }
        }
        return *std::max_element(list_lengths_, list_lengths_ + lanes<T>);
    }

    HWY_NOINLINE void round_in_listed(size_t round, Vec<T>* steps) const {
        const hn::RebindToUnsigned<Tag<T>> bits;
        hwy::MakeUnsigned<T> patterns[lanes<T>];
        for (size_t lane = 0; lane < lanes<T>; ++lane) {
            patterns[lane] = plan_.patterns[listed_[round < list_lengths_[lane] ? round : 0][lane]];
        }
        CosetRounder<T, Unit, Tetrads>(y_, hn::LoadU(bits, patterns)).round(steps);
    }

    Coordinate<T, Unit> y_[n];
    SyndromeCosts<T> tetrads_[8 * Tetrads];
    SyndromeCosts<T> couples_[TetradPlan::most_couples];
    Vec<T> costs_[TetradPlan::most_cosets];
    const TetradPlan& plan_;
    size_t list_lengths_[lanes<T>];
    uint8_t listed_[TetradPlan::most_cosets][lanes<T>];
};

template <class T>
void quantize_tetrads(const TetradPlan& plan, Tile<T> tile, double scale) {
    for (size_t word = 0; word < tile.words; word += lanes<T>) {
        if (tile.rows == 24) {
            TetradSearch<T, 2, 6>(plan).quantize(tile, word, scale);
        } else {
            TetradSearch<T, 1, 4>(plan).quantize(tile, word, scale);
        }
    }
}

} // namespace gr::latticecode::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::latticecode::core {

std::unique_ptr<Kernel> make_tetrads(const FactorTable& table) {
    return make_scaled_kernel(table.scale, [plan = TetradPlan(table)](auto tile, double scale) {
        LATTICECODE_DISPATCH(quantize_tetrads<typename decltype(tile)::Value>)(plan, tile, scale);
    });
}

} // namespace gr::latticecode::core
#endif
