// SPDX-License-Identifier: GPL-3.0-or-later
// The module _graphs: the core's graph builders, on lists of tuples.
#include "graphs/graphs.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>

namespace py = pybind11;
using namespace gr::latticecode::core;

namespace {

using Triples = std::vector<std::array<uint32_t, 3>>;

template <class Record>
std::vector<Record> as_records(const Triples& triples) {
    std::vector<Record> records;
    records.reserve(triples.size());
    for (const auto& [first, second, third] : triples) {
        records.push_back({first, second, third});
    }
    return records;
}

} // namespace

PYBIND11_MODULE(_graphs, module) {
    const py::call_guard<py::gil_scoped_release> without_gil;
    module.def(
        "grow_edges",
        [](const Triples& wanted, size_t capacity, size_t girth, uint64_t seed) {
            return grow_edges(as_records<WantedEdge>(wanted), capacity, girth, seed);
        },
        without_gil);
    module.def(
        "break_short_cycles",
        [](const Triples& entries, uint32_t modulus, uint32_t least_norm, uint64_t seed) {
            return break_short_cycles(as_records<CheckEntry>(entries), modulus, least_norm, seed);
        },
        without_gil);
}
