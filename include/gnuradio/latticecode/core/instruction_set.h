// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::latticecode::core {

/// Those of "avx512", "avx2", "sse4" and "baseline" that can run here, fastest first.
std::vector<std::string> instruction_sets();

/// The one in use: at first the fastest, or the one that LATTICECODE_SIMD names.
std::string instruction_set();

/// Switches every kernel in the process. Throws std::invalid_argument if `name` cannot run here.
void use_instruction_set(const std::string& name);

} // namespace gr::latticecode::core
