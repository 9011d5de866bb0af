// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload_decoder.h"

namespace gr::latticecode::core {

void PayloadDecoder::decode(SampleSpan samples, Frame* frames, size_t count,
                            std::vector<ReceivedPacket>& packets) {
    // One frame would leave most of a soft decoder's lanes idle. A quantizer is best kept in cache.
    const size_t step = code_.has_soft_decoder() ? count : 1;
    for (size_t first = 0; first < count; first += step) {
        decode_together(samples, frames + first, step, packets);
    }
}

void PayloadDecoder::decode_together(SampleSpan samples, Frame* frames, size_t count,
                                     std::vector<ReceivedPacket>& packets) {
    coordinates_.clear();
    places_.clear();
    variances_.clear();
    for (Frame* frame = frames; frame != frames + count; ++frame) {
        const FrameLayout layout(code_, frame->header.bytes);
        payload_.resize(layout.payload);
        const double noise = synchronizer_.read_payload(samples, *frame, layout, payload_.data());
        const auto* first = reinterpret_cast<const float*>(payload_.data());
        coordinates_.insert(coordinates_.end(), first, first + layout.words * code_.dimension());
        variances_.insert(variances_.end(), layout.words, noise);
        for (size_t word = 0; word < layout.words; ++word) {
            places_.push_back(dither_place(frame->header, word));
        }
    }
    Decoding decoding = {variances_[0], true, max_iterations_};
    statuses_.assign(places_.size(), {});
    if (code_.has_soft_decoder()) {
        decoding.statuses = statuses_.data();
        decoding.noise_variances = variances_.data();
    }
    bytes_.resize(divide_up(places_.size() * code_.bits(), 8));
    code_.demodulate(coordinates_.data(), bytes_.data(), 0, places_.size(), decoding,
                     Dither{frame_dither_seed, 0, places_.data()});
    for (size_t k = 0, word = 0; k < count;
         word += FrameLayout(code_, frames[k++].header.bytes).words) {
        if (std::optional<ReceivedPacket> packet = checked(frames[k], word)) {
            packets.push_back(std::move(*packet));
        }
    }
}

std::optional<ReceivedPacket> PayloadDecoder::checked(const Frame& frame, size_t first_word) const {
    const auto& [header, alignment] = frame;
    const BitReader reader(bytes_.data(), first_word * code_.bits(),
                           8 * (header.bytes + check_bytes));
    ReceivedPacket packet;
    packet.data.resize(header.bytes);
    BitWriter writer(packet.data.data(), 0);
    copy_bits(reader, 8 * header.bytes, writer);
    writer.finish();
    if (reader.read(8 * header.bytes, 32) !=
        frame_check(header, packet.data.data(), header.bytes)) {
        return std::nullopt;
    }
    packet.sequence = header.sequence;
    packet.is_last = header.is_last;
    packet.position = alignment.origin + std::llround((alignment.delay - pulse_reach) * rate_);
    packet.snr_db = -10 * std::log10(variances_[first_word]);
    packet.frequency_offset = alignment.frequency / (2 * M_PI * rate_);
    packet.clock_offset_ppm = alignment.drift * 1e6;
    const size_t words = FrameLayout(code_, header.bytes).words;
    for (size_t word = first_word; word < first_word + words; ++word) {
        packet.iterations += statuses_[word].iterations / static_cast<double>(words);
    }
    return packet;
}

} // namespace gr::latticecode::core
