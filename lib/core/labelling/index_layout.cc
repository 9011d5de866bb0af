// SPDX-License-Identifier: GPL-3.0-or-later
#include "labelling/index_layout.h"

#include "tile.h"

namespace gr::latticecode::core {
namespace {

constexpr uint32_t limb_mask = (1U << IndexLayout::limb_bits) - 1;

} // namespace

IndexLayout::IndexLayout(std::vector<mpz_class> ranges) : ranges_(std::move(ranges)), start_{0} {
    for (const mpz_class& range : ranges_) {
        const size_t bits = mpz_sizeinbase(mpz_class(range - 1).get_mpz_t(), 2);
        start_.push_back(start_.back() + (bits <= 31 ? 1 : divide_up(bits, limb_bits)));
    }
    largest_.resize(start_.back());
    for (size_t i = 0; i < ranges_.size(); ++i) {
        set(largest_.data(), i, ranges_[i] - 1);
    }
}

mpz_class IndexLayout::get(const int32_t* word, size_t i) const {
    mpz_class value;
    for (size_t limb = start_[i + 1]; limb-- > start_[i];) {
        value <<= limb_bits;
        value += word[limb];
    }
    return value;
}

void IndexLayout::set(int32_t* word, size_t i, mpz_class value) const {
    for (size_t limb = start_[i]; limb + 1 < start_[i + 1]; ++limb) {
        word[limb] = static_cast<int32_t>(value.get_ui() & limb_mask);
        value >>= limb_bits;
    }
    word[start_[i + 1] - 1] = static_cast<int32_t>(value.get_si());
}

bool IndexLayout::is_in_range(const int32_t* word, size_t i) const {
    if (!is_split(i)) {
        return static_cast<uint32_t>(word[start_[i]]) <= static_cast<uint32_t>(largest_[start_[i]]);
    }
    const auto is_limb = [](int32_t limb) { return static_cast<uint32_t>(limb) <= limb_mask; };
    return std::all_of(word + start_[i], word + start_[i + 1], is_limb) &&
           get(word, i) < ranges_[i];
}

size_t IndexLayout::screen(const int32_t* in, int32_t* out, size_t words) const {
    std::copy_n(in, words * length(), out);
    size_t faults = 0;
    for (int32_t* word = out; word < out + words * length(); word += length()) {
        for (size_t i = 0; i < ranges_.size(); ++i) {
            if (!is_in_range(word, i)) {
                std::fill(word + start_[i], word + start_[i + 1], 0);
                ++faults;
            }
        }
    }
    return faults;
}

} // namespace gr::latticecode::core
