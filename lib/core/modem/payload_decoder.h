// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/synchronizer.h"

namespace gr::latticecode::core {

/// Frames to packets. One thread may use it at a time.
class PayloadDecoder {
public:
    /// `code` and `pulse` must outlive this object.
    PayloadDecoder(const Code& code, const Pulse& pulse, unsigned samples_per_symbol,
                   unsigned max_iterations)
        : code_(code), rate_(samples_per_symbol), max_iterations_(max_iterations),
          synchronizer_(pulse, samples_per_symbol) {}

    Synchronizer& synchronizer() { return synchronizer_; }
    const Synchronizer& synchronizer() const { return synchronizer_; }

    /// Appends the packets that pass their check.
    void decode(SampleSpan samples, Frame* frames, size_t count,
                std::vector<ReceivedPacket>& packets);

private:
    void decode_together(SampleSpan samples, Frame* frames, size_t count,
                         std::vector<ReceivedPacket>& packets);
    std::optional<ReceivedPacket> checked(const Frame& frame, size_t first_word) const;

    const Code& code_;
    unsigned rate_;
    unsigned max_iterations_;
    Synchronizer synchronizer_;
    Samples payload_;
    std::vector<float> coordinates_;
    std::vector<uint8_t> bytes_;
    /// One of each for a word.
    std::vector<uint64_t> places_;
    std::vector<double> variances_;
    std::vector<WordStatus> statuses_;
};

} // namespace gr::latticecode::core
