// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/signal.h"
#include "modem/smoothing.h"

namespace gr::latticecode::core {

/// The symbols of a frame that the receiver knows: all from its start, and then the pilots.
struct KnownSymbols {
    Samples head;
    std::vector<std::pair<size_t, Sample>> pilots;

    /// Calls `visit(position, symbol)` for each.
    template <class Visit>
    void for_each(Visit visit) const {
        for (size_t k = 0; k < head.size(); ++k) {
            visit(k, head[k]);
        }
        for (const auto& [position, symbol] : pilots) {
            visit(position, symbol);
        }
    }
};

/// The level and the phase of the received symbols, as they change through a frame.
class GainTrack {
public:
    GainTrack(const Sample* symbols, const KnownSymbols& known);

    /// What is left of the carrier offset, in radians a symbol.
    double frequency() const { return carrier_.slope; }
    /// Divides `count` symbols by the gain.
    void undo(Sample* symbols, size_t count) const;
    /// One over the gain, at each of the known symbols that it was made from.
    Samples inverses(const KnownSymbols& known) const;

private:
    struct Knot {
        double time;
        Sample inverse;
    };
    static Knot between(const Knot& from, const Knot& to, size_t position);

    Line carrier_;
    /// One at each measurement, and one beyond each end.
    std::vector<Knot> knots_;
};

} // namespace gr::latticecode::core
