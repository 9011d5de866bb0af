// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/detector.h"

namespace gr::latticecode::core {
namespace {

/// Symbols on either side. Detection does not need the whole pulse.
constexpr ptrdiff_t matched_reach = 2;
/// A clean preamble scores 1. Noise passes this about once in ten million samples.
constexpr float least_score = 0.18F * 0.18F;
constexpr ptrdiff_t rival_symbols = 70;
/// Few enough for the first-level cache.
constexpr size_t samples_at_once = 1536;

} // namespace

Detector::Detector(const Pulse& pulse, unsigned samples_per_symbol)
    : rate_(samples_per_symbol), next_(matched_reach * rate_) {
    for (ptrdiff_t k = -next_; k <= next_; ++k) {
        matched_.push_back({k, pulse(static_cast<double>(k) / samples_per_symbol)});
    }
    const auto at = [&](size_t symbols) { return static_cast<ptrdiff_t>(symbols) * rate_; };
    for (size_t k = 0; k < block_length; ++k) {
        block_.push_back({at(k), block_value(k) / block_length});
    }
    for (size_t k = 0; k < 4; ++k) {
        products_.push_back({at(k * block_length), block_signs[k] * block_signs[k + 1] / 4});
        averages_[0].push_back({at(k), 0.25F});
        averages_[1].push_back({at(4 * k), 0.25F});
    }
    for (size_t k = 0; k < block_signs.size(); ++k) {
        averages_[2].push_back({at(k * block_length), 0.2F});
    }
    const size_t room = samples_at_once + preamble_length * samples_per_symbol;
    filtered_ = correlations_ = spare_ = Samples(room);
    energies_ = scores_ = std::vector<float>(room);
}

void Detector::scan(SampleSpan samples, std::vector<Detection>& found) {
    const int64_t end =
        samples.end - (static_cast<ptrdiff_t>(preamble_length) + matched_reach) * rate_;
    while (next_ < end) {
        const size_t count = std::min(samples_at_once, static_cast<size_t>(end - next_));
        measure(samples.at(next_), count);
        const auto next_to_see = [&](size_t i) {
            const auto is_high = [](float score) { return score > least_score; };
            const float* scores = scores_.data();
            return peak_ ? i
                         : static_cast<size_t>(std::find_if(scores + i, scores + count, is_high) -
                                               scores);
        };
        for (size_t i = next_to_see(0); i < count; i = next_to_see(i + 1)) {
            const int64_t position = next_ + static_cast<int64_t>(i);
            if (!peak_ || scores_[i] > peak_score_) {
                peak_ = {position, std::arg(correlations_[i]) / static_cast<double>(block_length)};
                peak_score_ = scores_[i];
            } else if (position > peak_->position + rival_symbols * rate_) {
                found.push_back(*peak_);
                peak_.reset();
            }
        }
        next_ += static_cast<int64_t>(count);
    }
}

/// Leaves the averages in `spare`.
template <class Value>
void Detector::average(std::vector<Value>& values, std::vector<Value>& spare, size_t count) const {
    const auto rate = static_cast<size_t>(rate_);
    filter(values.data(), averages_[0], spare.data(), count + (preamble_length - 4) * rate);
    filter(spare.data(), averages_[1], values.data(),
           count + (preamble_length - block_length) * rate);
    filter(values.data(), averages_[2], spare.data(), count);
}

void Detector::measure(const Sample* samples, size_t count) {
    const size_t block = block_length * static_cast<size_t>(rate_);
    filter(samples, matched_, filtered_.data(), count + 5 * block);
    filter(filtered_.data(), block_, correlations_.data(), count + 4 * block);
    times_conjugate(&correlations_[block], correlations_.data(), spare_.data(), count + 3 * block);
    filter(spare_.data(), products_, correlations_.data(), count);
    energies(filtered_.data(), scores_.data(), count + 5 * block);
    average(scores_, energies_, count);
    average(filtered_, spare_, count);
    normalize(correlations_.data(), spare_.data(), energies_.data(), scores_.data(), count);
}

} // namespace gr::latticecode::core
