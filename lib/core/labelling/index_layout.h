// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <vector>

namespace gr::latticecode::core {

/// How the indices 0 <= b_i < M_i lie in a word of int32. A range up to 2^31 takes one element.
/// A longer one takes 16-bit limbs, least significant first.
class IndexLayout {
public:
    static constexpr unsigned limb_bits = 16;

    explicit IndexLayout(std::vector<mpz_class> ranges);

    const std::vector<mpz_class>& ranges() const { return ranges_; }
    size_t length() const { return largest_.size(); }
    bool has_limbs() const { return length() > ranges_.size(); }
    bool is_split(size_t i) const { return start_[i + 1] - start_[i] > 1; }
    size_t position(size_t i) const { return start_[i]; }

    mpz_class get(const int32_t* word, size_t i) const;
    void set(int32_t* word, size_t i, mpz_class value) const;

    /// Copies words, with zero for each index out of range. Returns how many those were.
    size_t screen(const int32_t* in, int32_t* out, size_t words) const;

private:
    bool is_in_range(const int32_t* word, size_t i) const;

    std::vector<mpz_class> ranges_;
    std::vector<size_t> start_;
    /// The word in which every b_i is M_i - 1.
    std::vector<int32_t> largest_;
};

} // namespace gr::latticecode::core
