// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pulse.h"

namespace gr::latticecode::core {
namespace {

/// Both formulas are 0 / 0 at a few times, and smooth there.
constexpr double nudge = 1e-7;

double root_raised_cosine(double t, double b) {
    const double numerator =
        std::sin(M_PI * t * (1 - b)) + 4 * b * t * std::cos(M_PI * t * (1 + b));
    return numerator / (M_PI * t * (1 - 16 * b * b * t * t));
}

} // namespace

Pulse::Pulse(double excess_bandwidth) {
    for (size_t k = 0; k < static_cast<size_t>(steps) * pulse_reach + 2; ++k) {
        table_.push_back(static_cast<float>(
            root_raised_cosine(static_cast<double>(k) / steps + nudge, excess_bandwidth)));
    }
    for (size_t k = 0; k < slopes_.size(); ++k) {
        const auto t = static_cast<double>(k + 1);
        const double x = excess_bandwidth * t + nudge;
        slopes_[k] =
            static_cast<float>(std::cos(M_PI * t) / t * std::cos(M_PI * x) / (1 - 4 * x * x));
    }
}

} // namespace gr::latticecode::core
