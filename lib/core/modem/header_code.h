// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame.h"

namespace gr::latticecode::core {

/// The preamble, and the header in a rate-1/2 convolutional code on QPSK: head_length symbols.
Samples head_symbols(const Header& header);

/// From header_length symbols with the sender's level and phase. Empty if its check fails.
std::optional<Header> decode_header(const Sample* symbols);

} // namespace gr::latticecode::core
