// SPDX-License-Identifier: GPL-3.0-or-later
// The module _network: compute-and-forward on NumPy arrays.
#include "request.h"

#include <gnuradio/latticecode/core/network.h>

#include <pybind11/stl.h>

using namespace gr::latticecode::bindings;
using namespace gr::latticecode::core;

namespace {

using SharedCode = std::shared_ptr<Code>;

/// The starts of `count` arrays of one shape.
template <class T>
std::vector<const T*> starts_of(const std::vector<Array<T>>& arrays, size_t count, size_t width) {
    if (arrays.size() != count) {
        throw std::invalid_argument("the coefficients are for " + std::to_string(count) +
                                    " arrays, not " + std::to_string(arrays.size()));
    }
    std::vector<const T*> starts;
    for (const auto& array : arrays) {
        if (count_rows(array, width) != count_rows(arrays[0], width)) {
            throw std::invalid_argument("the arrays must hold equally many words");
        }
        starts.push_back(array.data());
    }
    return starts;
}

template <class Real>
py::tuple add(const CodewordAdder& adder, const std::vector<Array<Real>>& codewords) {
    const size_t n = adder.code().dimension();
    const auto starts = starts_of(codewords, adder.inputs(), n);
    return map_rows<Real>(codewords[0], n, n, [&](auto, auto out, size_t words) {
        return adder.add(starts, out, words);
    });
}

/// The outputs stand one after another.
Array<int32_t> combine(const IndexCombiner& combiner, const std::vector<Array<int32_t>>& indices) {
    const size_t length = combiner.code().index_length();
    const auto starts = starts_of(indices, combiner.inputs(), length);
    const size_t words = count_rows(indices[0], length);
    Array<int32_t> results({combiner.outputs() * words, length});
    std::vector<int32_t*> outputs(combiner.outputs());
    for (size_t k = 0; k < outputs.size(); ++k) {
        outputs[k] = results.mutable_data() + k * words * length;
    }
    {
        const py::gil_scoped_release release;
        combiner.combine(starts, outputs, words);
    }
    return results;
}

template <class Real>
py::tuple decode(const Relay& relay, const Array<Real>& received, Request& request,
                 uint64_t first_word) {
    return map_rows<int32_t>(received, relay.code().dimension(), relay.code().index_length(),
                             [&](auto in, auto out, size_t words) {
                                 return relay.decode(in, 1, out, words, first_word,
                                                     request.for_words(words));
                             });
}

} // namespace

PYBIND11_MODULE(_network, module) {
    py::register_exception<IndexCombiner::NotInvertible>(module, "NotInvertibleError",
                                                         PyExc_ValueError);
    module.attr("most_senders") = most_senders;
    module.attr("largest_point_coefficient") = largest_point_coefficient;

    py::class_<CodewordAdder>(module, "Adder")
        .def(py::init<SharedCode, Coefficients>())
        .def("add", &add<float>)
        .def("add", &add<double>);
    py::class_<IndexCombiner>(module, "Combiner")
        .def(py::init<SharedCode, const std::vector<Coefficients>&>())
        .def_static("solving",
                    [](const SharedCode& code, const std::vector<Coefficients>& rows) {
                        return IndexCombiner::solving(code, rows);
                    })
        .def_property_readonly("outputs", &IndexCombiner::outputs)
        .def("combine", &combine);
    py::class_<Relay>(module, "Relay")
        .def(py::init<SharedCode, std::vector<double>, Coefficients, std::vector<uint64_t>>())
        .def("decode", &decode<float>)
        .def("decode", &decode<double>);
}
