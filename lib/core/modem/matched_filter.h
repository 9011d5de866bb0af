// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/pulse.h"
#include "modem/sample_window.h"

namespace gr::latticecode::core {

/// What the receiver believes about one burst.
struct Alignment {
    /// The sample near the first symbol from which time counts.
    int64_t origin = 0;
    /// Symbol k is centred `delay + k * (1 + drift)` symbols after the origin.
    double delay = 0;
    double drift = 0;
    /// In radians a symbol, with phase 0 at the origin.
    double frequency = 0;
    Sample dc;

    double time_of(double symbol) const { return delay + symbol * (1 + drift); }
};

/// Removes DC and the carrier, and samples the matched filter at each symbol's centre.
class MatchedFilter {
public:
    MatchedFilter(const Pulse& pulse, unsigned samples_per_symbol)
        : pulse_(pulse), rate_(samples_per_symbol) {}

    /// The stream is taken to be silent outside `samples`.
    void run(SampleSpan samples, const Alignment& alignment, Sample* symbols, size_t count);

private:
    void split_phases(SampleSpan samples, const Alignment& alignment, ptrdiff_t first,
                      ptrdiff_t rows);

    const Pulse& pulse_;
    ptrdiff_t rate_;
    Samples rotated_;
    /// Every rate-th sample, for each start in turn, so that the filter need not skip any.
    Samples phases_;
    Taps taps_;
};

} // namespace gr::latticecode::core
