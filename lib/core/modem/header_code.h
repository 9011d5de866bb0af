// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame.h"

namespace gr::latticecode::core {

/// The preamble, and the header in a rate-1/2 convolutional code on QPSK: head_length symbols.
Samples head_symbols(const Header& header);

/// From runs of header_length symbols with the sender's level and phase, together, as the decoder
/// has a lane for each. A header that fails its check is empty.
std::vector<std::optional<Header>> decode_headers(const Samples& symbols);

} // namespace gr::latticecode::core
