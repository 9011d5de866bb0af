// SPDX-License-Identifier: GPL-3.0-or-later
// Run-time dispatch. Highway 1.0's own table takes no templates, and its choice of target is
// shared with every other user of Highway in the process.
#pragma once

#include <array>
#include <cstddef>

namespace gr::latticecode::core {

constexpr size_t instruction_set_count = 4;

/// The position of the instruction set in use, in the order of LATTICECODE_DISPATCH.
size_t active_instruction_set();

template <class Function>
Function choose_kernel(Function avx512, Function avx2, Function sse4, Function baseline) {
    return std::array{avx512, avx2, sse4, baseline}[active_instruction_set()];
}

} // namespace gr::latticecode::core

/// The version of HWY_NAMESPACE::kernel for the instruction set in use.
#define LATTICECODE_DISPATCH(kernel)                                                               \
    choose_kernel<decltype(&HWY_STATIC_DISPATCH(kernel))>(                                         \
        HWY_CHOOSE_AVX3(kernel), HWY_CHOOSE_AVX2(kernel), HWY_CHOOSE_SSE4(kernel),                 \
        &HWY_STATIC_DISPATCH(kernel))
