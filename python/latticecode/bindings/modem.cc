// SPDX-License-Identifier: GPL-3.0-or-later
// The module _modem: the packet modem on NumPy arrays. It needs no GNU Radio.
#include "arrays.h"

#include <gnuradio/latticecode/core/modem.h>

#include <pybind11/complex.h>
#include <pybind11/stl.h>

using namespace gr::latticecode::bindings;
using namespace gr::latticecode::core;

namespace {

py::list bursts(const Transmitter& transmitter,
                const std::vector<std::tuple<std::string, uint32_t, bool>>& listed) {
    std::vector<Packet> packets;
    packets.reserve(listed.size());
    for (const auto& [data, sequence, is_last] : listed) {
        packets.push_back({{data.begin(), data.end()}, sequence, is_last});
    }
    std::vector<Samples> made;
    {
        const py::gil_scoped_release release;
        made = transmitter.bursts(packets);
    }
    py::list arrays;
    for (const Samples& burst : made) {
        arrays.append(flat_array(burst.size(), burst.data()));
    }
    return arrays;
}

/// Calls `run()` without the GIL. The fields come in the order of Python's ReceivedPacket.
template <class Run>
py::list received(Run run) {
    std::vector<ReceivedPacket> packets;
    {
        const py::gil_scoped_release release;
        packets = run();
    }
    py::list tuples;
    for (const ReceivedPacket& p : packets) {
        const py::bytes data(reinterpret_cast<const char*>(p.data.data()), p.data.size());
        tuples.append(py::make_tuple(data, p.sequence, p.is_last, p.position, p.snr_db,
                                     p.frequency_offset, p.clock_offset_ppm, p.iterations));
    }
    return tuples;
}

} // namespace

PYBIND11_MODULE(_modem, module) {
    module.attr("longest_packet") = longest_packet;
    module.attr("check_bytes") = check_bytes;
    module.attr("sequence_period") = sequence_period;
    module.attr("default_backoff_db") = Transmitter::default_backoff_db;

    py::class_<FrameFormat>(module, "FrameFormat").def(py::init<uint16_t, unsigned, double>());
    py::class_<LinkCounters>(module, "LinkCounters")
        .def_readonly("delivered", &LinkCounters::delivered)
        .def_readonly("damaged", &LinkCounters::damaged)
        .def_readonly("missing", &LinkCounters::missing)
        .def_readonly("other_code", &LinkCounters::other_code)
        .def_readonly("other_code_id", &LinkCounters::other_code_id)
        .def_readonly("unusable_samples", &LinkCounters::unusable_samples);
    py::class_<Transmitter>(module, "Transmitter")
        .def(py::init<std::shared_ptr<Code>, FrameFormat, double>())
        .def_property_readonly("batch_bytes", &Transmitter::batch_bytes)
        .def("bursts", &bursts);
    py::class_<PacketReceiver>(module, "Receiver")
        .def(py::init<std::shared_ptr<Code>, FrameFormat, unsigned, unsigned>())
        .def_property_readonly("batch_samples", &PacketReceiver::batch_samples)
        .def("counters", &PacketReceiver::counters, py::return_value_policy::copy)
        .def("push",
             [](PacketReceiver& receiver, const Array<Sample>& samples) {
                 return received([&, count = static_cast<size_t>(samples.size())] {
                     return receiver.push(samples.data(), count);
                 });
             })
        .def("finish",
             [](PacketReceiver& receiver) { return received([&] { return receiver.finish(); }); });
}
