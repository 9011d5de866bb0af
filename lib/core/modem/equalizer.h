// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/signal.h"

namespace gr::latticecode::core {

/// A linear MMSE equalizer, from the echoes that the frame's known head shows.
///
/// Each estimated echo adds a little noise of its own, so a channel without any gets no equalizer,
/// and weak ones are shrunk.
class Equalizer {
public:
    /// How far it reads before and after the symbols.
    static constexpr size_t reach = 20;

    /// `received` has the level and the phase of `sent`. Empty if no echo stands out of the noise.
    static std::optional<Equalizer> trained(const Sample* received, const Samples& sent);

    void apply(const Sample* symbols, Sample* out, size_t count);

private:
    Taps real_;
    Taps imaginary_;
    Samples spare_;
};

} // namespace gr::latticecode::core
