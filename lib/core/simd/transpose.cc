// SPDX-License-Identifier: GPL-3.0-or-later
// Words to tiles and back, as small square transposes inside each 128-bit block of a vector.
#include "simd/transpose.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/transpose.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::latticecode::core::HWY_NAMESPACE {

template <class T>
constexpr size_t block = 16 / sizeof(T);

#if HWY_TARGET != HWY_SCALAR

template <class D, class T>
HWY_INLINE hn::Vec<D> gather_blocks(D d, const T* first, size_t step) {
    if constexpr (hn::MaxLanes(D()) == block<T>) {
        return hn::LoadU(d, first);
    } else {
        const hn::Half<D> half;
        const T* upper = first + hn::MaxLanes(half) / block<T> * step;
        return hn::Combine(d, gather_blocks(half, upper, step), gather_blocks(half, first, step));
    }
}

template <class D, class T>
HWY_INLINE void scatter_blocks(hn::Vec<D> value, D d, T* first, size_t step) {
    if constexpr (hn::MaxLanes(D()) == block<T>) {
        hn::StoreU(value, d, first);
    } else {
        const hn::Half<D> half;
        scatter_blocks(hn::LowerHalf(half, value), half, first, step);
        scatter_blocks(hn::UpperHalf(half, value), half,
                       first + hn::MaxLanes(half) / block<T> * step, step);
    }
}

/// Each round of interleaving moves one bit of the row number into the lane number.
template <class T>
HWY_INLINE void transpose_blocks(Vec<T> (&v)[block<T>]) {
    const Tag<T> d;
    if constexpr (block<T> == 2) {
        const Vec<T> lower = hn::InterleaveLower(d, v[0], v[1]);
        v[1] = hn::InterleaveUpper(d, v[0], v[1]);
        v[0] = lower;
    } else {
        const Vec<T> even_lower = hn::InterleaveLower(d, v[0], v[2]);
        const Vec<T> even_upper = hn::InterleaveUpper(d, v[0], v[2]);
        const Vec<T> odd_lower = hn::InterleaveLower(d, v[1], v[3]);
        const Vec<T> odd_upper = hn::InterleaveUpper(d, v[1], v[3]);
        v[0] = hn::InterleaveLower(d, even_lower, odd_lower);
        v[1] = hn::InterleaveUpper(d, even_lower, odd_lower);
        v[2] = hn::InterleaveLower(d, even_upper, odd_upper);
        v[3] = hn::InterleaveUpper(d, even_upper, odd_upper);
    }
}

template <class T, class Word>
HWY_INLINE size_t move_squares(Word* words, Tile<T> tile, size_t n) {
    const size_t moved = n < block<T> ? 0 : tile.words / lanes<T> * lanes<T>;
    for (size_t word = 0; word < moved; word += lanes<T>) {
#pragma GCC unroll 2
        for (size_t next = 0; next < n; next += block<T>) {
            // The last square overlaps the one before when n is no multiple of its side.
            const size_t row = std::min(next, n - block<T>);
            Word* corner = words + word * n + row;
            Vec<T> v[block<T>];
            for (size_t k = 0; k < block<T>; ++k) {
                if constexpr (std::is_const_v<Word>) {
                    v[k] = gather_blocks(Tag<T>(), corner + k * n, block<T> * n);
                } else {
                    v[k] = load(tile, row + k, word);
                }
            }
            transpose_blocks<T>(v);
            for (size_t k = 0; k < block<T>; ++k) {
                if constexpr (std::is_const_v<Word>) {
                    store(v[k], tile, row + k, word);
                } else {
                    scatter_blocks(v[k], Tag<T>(), corner + k * n, block<T> * n);
                }
            }
        }
    }
    return moved;
}

#endif

/// Moves whole vectors of words in either direction, and returns how many words that was.
template <class T, class Word>
HWY_INLINE size_t move_whole_vectors([[maybe_unused]] Word* words, [[maybe_unused]] Tile<T> tile) {
#if HWY_TARGET == HWY_SCALAR
    return 0;
#else
    // With a constant n every address is a fixed offset, which halves the time.
    return tile.rows == 8 ? move_squares(words, tile, 8) : move_squares(words, tile, tile.rows);
#endif
}

template <class T>
void load_words(const T* words, Tile<T> tile) {
    const size_t moved = move_whole_vectors(words, tile);
    const size_t padded = divide_up(tile.words, max_lanes) * max_lanes;
    for (size_t i = 0; moved < padded && i < tile.rows; ++i) {
        T* row = tile.row(i);
        for (size_t word = moved; word < tile.words; ++word) {
            row[word] = words[word * tile.rows + i];
        }
        std::fill(row + tile.words, row + padded, T{});
    }
}

template <class T>
void store_words(Tile<T> tile, T* words) {
    const size_t moved = move_whole_vectors(words, tile);
    for (size_t i = 0; moved < tile.words && i < tile.rows; ++i) {
        const T* row = tile.row(i);
        for (size_t word = moved; word < tile.words; ++word) {
            words[word * tile.rows + i] = row[word];
        }
    }
}

} // namespace gr::latticecode::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::latticecode::core {

template <class T>
void load_words(const T* words, Tile<T> tile) {
    LATTICECODE_DISPATCH(load_words<T>)(words, tile);
}

template <class T>
void store_words(Tile<T> tile, T* words) {
    LATTICECODE_DISPATCH(store_words<T>)(tile, words);
}

template void load_words(const float*, Tile<float>);
template void load_words(const double*, Tile<double>);
template void load_words(const int32_t*, Tile<int32_t>);
template void store_words(Tile<int32_t>, int32_t*);
template void store_words(Tile<float>, float*);
template void store_words(Tile<double>, double*);

} // namespace gr::latticecode::core
#endif
