// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/header_code.h"
#include "modem/pulse.h"
#include "modem/signal.h"

#include <cstring>
#include <stdexcept>

namespace gr::latticecode::core {
namespace {

/// The payload and its check, padded with zeros to whole words.
void write_words(const Header& header, const Packet& packet, size_t bits, BitWriter& writer) {
    copy_bits(BitReader(packet.data.data(), 0, 8 * header.bytes), 8 * header.bytes, writer);
    writer.write(frame_check(header, packet.data.data(), header.bytes), 32);
    for (size_t left = bits - 8 * (header.bytes + check_bytes); left > 0;) {
        const auto width = static_cast<unsigned>(std::min<size_t>(left, 32));
        writer.write(0, width);
        left -= width;
    }
}

} // namespace

struct Transmitter::State {
    /// The frame's symbols, between zeros for the filter to run into.
    Samples framed(const Header& header, const FrameLayout& layout,
                   const float* coordinates) const {
        Samples symbols(layout.length + 4 * pulse_reach);
        Sample* frame = &symbols[2 * pulse_reach];
        const Samples head = head_symbols(header);
        std::copy(head.begin(), head.end(), frame);
        const size_t count = layout.words * code->dimension();
        for (size_t group = 0; group < layout.pilots; ++group) {
            const size_t first = 2 * pilot_spacing * group;
            std::copy_n(coordinates + first, std::min(2 * pilot_spacing, count - first),
                        reinterpret_cast<float*>(frame + layout.group_start(group)));
            frame[layout.pilot_position(group)] = pilot_symbol(group);
        }
        return symbols;
    }

    Samples shaped(const Samples& symbols, const FrameLayout& layout) const {
        const size_t rate = phases.size();
        Samples phase(layout.length + 2 * pulse_reach);
        Samples burst((phase.size() + layout.guard) * rate);
        for (size_t p = 0; p < rate; ++p) {
            filter(&symbols[pulse_reach], phases[p], phase.data(), phase.size());
            copy_strided(phase.data(), 1, &burst[p], rate, phase.size());
        }
        clip(burst.data(), burst.size());
        return burst;
    }

    std::shared_ptr<const Code> code;
    uint16_t code_id;
    /// The pulse, for each sample of a symbol's time.
    std::vector<Taps> phases;
};

Transmitter::Transmitter(std::shared_ptr<const Code> code, FrameFormat format, double backoff_db) {
    check_link(code.get(), format);
    if (!(backoff_db >= 0 && backoff_db <= 80)) {
        throw std::invalid_argument("the back-off must be from 0 to 80 dB");
    }
    const Pulse pulse(format.excess_bandwidth);
    const auto amplitude = static_cast<float>(std::pow(10, -backoff_db / 20));
    constexpr auto reach = static_cast<ptrdiff_t>(pulse_reach);
    std::vector<Taps> phases(format.samples_per_symbol);
    for (size_t p = 0; p < phases.size(); ++p) {
        for (ptrdiff_t k = -reach; k <= reach; ++k) {
            const double time =
                static_cast<double>(p) / format.samples_per_symbol - static_cast<double>(k);
            phases[p].push_back({k, amplitude * pulse(time)});
        }
    }
    state_ =
        std::make_unique<const State>(State{std::move(code), format.code_id, std::move(phases)});
}

Transmitter::~Transmitter() = default;

size_t Transmitter::batch_bytes() const {
    return divide_up(least_batch_words * state_->code->bits(), 8);
}

std::vector<Samples> Transmitter::bursts(const std::vector<Packet>& packets) const {
    const Code& code = *state_->code;
    std::vector<Header> headers;
    std::vector<uint64_t> places;
    for (const Packet& packet : packets) {
        check_packet_length(packet.data.size());
        headers.push_back({packet.data.size(), packet.sequence % sequence_period, packet.is_last,
                           state_->code_id});
        const FrameLayout layout(code, packet.data.size());
        for (size_t word = 0; word < layout.words; ++word) {
            places.push_back(dither_place(headers.back(), word));
        }
    }
    // All the packets' words at once, as the shaper's lanes would be idle on one packet's.
    std::vector<uint8_t> bytes(divide_up(places.size() * code.bits(), 8));
    BitWriter writer(bytes.data(), 0);
    for (size_t k = 0; k < packets.size(); ++k) {
        write_words(headers[k], packets[k], FrameLayout(code, headers[k].bytes).words * code.bits(),
                    writer);
    }
    writer.finish();
    std::vector<float> coordinates(places.size() * code.dimension());
    code.modulate(bytes.data(), 0, coordinates.data(), places.size(),
                  Dither{frame_dither_seed, 0, places.data()});

    std::vector<Samples> bursts;
    const float* next = coordinates.data();
    for (const Header& header : headers) {
        const FrameLayout layout(code, header.bytes);
        bursts.push_back(state_->shaped(state_->framed(header, layout, next), layout));
        next += layout.words * code.dimension();
    }
    return bursts;
}

} // namespace gr::latticecode::core
