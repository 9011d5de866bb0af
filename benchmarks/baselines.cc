// SPDX-License-Identifier: GPL-3.0-or-later
// The module _baselines: textbook loops for `bench` to measure the kernels against. They are
// built with the same compiler flags as the core, and nothing else uses them.
#include "arrays.h"

#include <array>
#include <cmath>

using namespace gr::latticecode::bindings;

namespace {

using Point = std::array<float, 8>;

/// Writes the nearest point of D8 + shift, and returns its squared distance.
float nearest_in_coset(const float* y, float shift, Point& point) {
    int sum = 0;
    size_t worst = 0;
    float worst_error = 0;
    for (size_t i = 0; i < 8; ++i) {
        // Without SSE4, std::rint would be a library call and make this loop unfairly slow.
        const float rounded = (y[i] - shift + 0x1.8p23F) - 0x1.8p23F;
        point[i] = rounded + shift;
        sum += static_cast<int>(rounded);
        if (std::abs(y[i] - point[i]) > std::abs(worst_error)) {
            worst = i;
            worst_error = y[i] - point[i];
        }
    }
    if (sum % 2 != 0) {
        point[worst] += std::copysign(1.0F, worst_error);
    }
    float distance = 0;
    for (size_t i = 0; i < 8; ++i) {
        distance += (y[i] - point[i]) * (y[i] - point[i]);
    }
    return distance;
}

size_t plain_e8(const float* in, float* out, size_t words) {
    for (size_t word = 0; word < words; ++word, in += 8, out += 8) {
        Point whole;
        Point half;
        const bool is_whole = nearest_in_coset(in, 0, whole) <= nearest_in_coset(in, 0.5F, half);
        std::copy_n((is_whole ? whole : half).data(), 8, out);
    }
    return 0;
}

} // namespace

PYBIND11_MODULE(_baselines, module) {
    module.def("plain_e8",
               [](const Array<float>& points) { return map_rows<float>(points, 8, 8, plain_e8); });
}
