// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/detector.h"
#include "modem/equalizer.h"
#include "modem/gain_track.h"
#include "modem/matched_filter.h"

namespace gr::latticecode::core {

/// A frame whose header has been read.
struct Frame {
    Header header;
    Alignment alignment;
};

/// Recovers a frame's symbols from the known ones alone: a shaped payload looks like noise, and
/// offers no decisions to lock to.
///
/// It sees the whole frame at once, so it fits and does not track. Each pass filters the samples
/// with the current alignment, follows the gain, and corrects the alignment from the errors on the
/// known symbols, until another pass would gain nothing.
class Synchronizer {
public:
    Synchronizer(const Pulse& pulse, unsigned samples_per_symbol);

    /// Where the samples end that are read for the first `length` symbols of a frame: after most of
    /// the last pulse, and 120 ppm. The burst's guard is longer than both.
    int64_t end_of(int64_t origin, size_t length) const {
        return origin + static_cast<int64_t>(length + 6 + length / 8192) * rate_;
    }

    /// Writes a frame for each detection whose header passes its check.
    void read_headers(SampleSpan samples, const Detection* detections, size_t count,
                      std::optional<Frame>* frames);
    /// Writes layout.payload symbols of unit power, and returns the variance of their noise.
    double read_payload(SampleSpan samples, Frame& frame, const FrameLayout& layout,
                        Sample* payload);

private:
    /// The errors on the known symbols, and what they say of the alignment.
    struct Residue {
        double noise = 0;
        Sample mean;
        Sample dc;
        double dc_energy = 0;
        Line timing;
    };

    /// Leaves the head in symbols().
    Alignment align_to_preamble(SampleSpan samples, Detection detection);
    /// Leaves `count` symbols in symbols(), at the sender's level and phase.
    GainTrack take_symbols(SampleSpan samples, const Alignment& alignment, size_t count);
    Residue residue(const GainTrack& track, const Alignment& alignment) const;
    /// Returns the energy of the timing errors that this should remove, for one symbol.
    double correct(Alignment& alignment, const GainTrack& track, const Residue& found,
                   size_t count) const;
    /// Moves the symbols along their slopes, as sampling that much later would.
    void retime(const Line& timing, size_t count);
    Residue settle(SampleSpan samples, Alignment& alignment, size_t count, bool trains);

    /// Both arrays have a margin of zeros on either side.
    static constexpr size_t margin = Equalizer::reach;
    Sample* symbols() { return &symbols_[margin]; }

    int64_t rate_;
    MatchedFilter matched_;
    Taps slope_taps_;
    KnownSymbols known_;
    std::optional<Equalizer> equalizer_;
    Samples filtered_;
    Samples symbols_;
};

} // namespace gr::latticecode::core
