// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame.h"

namespace gr::latticecode::core {

/// The root-raised-cosine pulse of unit energy, cut off past pulse_reach. Time is in symbols.
class Pulse {
public:
    explicit Pulse(double excess_bandwidth);

    float operator()(double time) const {
        const double place = std::abs(time) * steps;
        if (place > steps * pulse_reach) {
            return 0;
        }
        const auto below = static_cast<int32_t>(place);
        const float* pair = table_.data() + below;
        return pair[0] + static_cast<float>(place - below) * (pair[1] - pair[0]);
    }

    /// The slope of the pulse after its matched filter, at 1, 2, ... symbols from its centre.
    const std::array<float, 6>& slopes() const { return slopes_; }

private:
    static constexpr double steps = 720;

    std::vector<float> table_;
    std::array<float, 6> slopes_ = {};
};

} // namespace gr::latticecode::core
