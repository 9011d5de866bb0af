// SPDX-License-Identifier: GPL-3.0-or-later
// The search for preambles never pauses, not even inside a frame. So whatever damaged that frame,
// and whatever length its header gave, the next one is found.
#include "modem/payload_decoder.h"
#include "modem/peak_picker.h"

#include <gnuradio/latticecode/core/thread_team.h>

#include <deque>

namespace gr::latticecode::core {

class PacketReceiver::State {
public:
    State(std::shared_ptr<const Code> code, FrameFormat format, unsigned max_iterations,
          unsigned threads)
        : code_(std::move(code)), format_(format), pulse_(format.excess_bandwidth),
          picker_(format.samples_per_symbol), scanned_(symbols(Detector::reach_back)),
          team_(threads) {
        while (decoders_.size() < threads) {
            detectors_.emplace_back(pulse_, format.samples_per_symbol);
            decoders_.emplace_back(*code_, pulse_, format.samples_per_symbol,
                                   checked_max_iterations(max_iterations));
        }
    }

    const LinkCounters& counters() const { return counters_; }

    size_t batch_samples() const {
        const size_t symbols =
            code_->has_soft_decoder() ? code_->batch_words() * code_->dimension() / 2 : 0;
        constexpr size_t most = size_t{1} << 22;
        return std::min(most, std::max<size_t>(symbols, 65536) * format_.samples_per_symbol *
                                  team_.size());
    }

    void push(const Sample* samples, size_t count, std::vector<ReceivedPacket>& packets) {
        counters_.unusable_samples += window_.append(samples, count);
        detect();
        read_headers();
        if (waiting_ && end_of(*waiting_) <= window_.span().end) {
            complete_.push_back(*waiting_);
            waiting_.reset();
        }
        decode_frames(packets);
        int64_t needed = picker_.best() ? picker_.best()->position : scanned_;
        needed = detections_.empty() ? needed : detections_.front().position;
        needed = waiting_ ? waiting_->alignment.origin : needed;
        window_.forget_before(needed - symbols(2 * pulse_reach));
    }

    void finish(std::vector<ReceivedPacket>& packets) {
        // Enough for a frame that lacks only its guard, or for a header that ends the stream.
        const Samples silence(static_cast<size_t>(symbols(head_length)));
        push(silence.data(), silence.size(), packets);
        counters_.damaged += waiting_ ? 1 : 0;
        waiting_.reset();
        detections_.clear();
        next_sequence_.reset();
        window_ = {};
        picker_ = PeakPicker(format_.samples_per_symbol);
        scanned_ = symbols(Detector::reach_back);
    }

private:
    int64_t symbols(size_t count) const {
        return static_cast<int64_t>(count * format_.samples_per_symbol);
    }

    int64_t end_of(int64_t origin, size_t length) const {
        return decoders_.front().synchronizer().end_of(origin, length);
    }

    int64_t end_of(const Frame& frame) const {
        return end_of(frame.alignment.origin, FrameLayout(*code_, frame.header.bytes).length);
    }

    void detect() {
        const int64_t end = std::max(scanned_, window_.span().end - symbols(Detector::reach_ahead));
        std::vector<std::vector<Detection>> found(team_.size());
        team_.share(
            static_cast<size_t>(end - scanned_), [&](size_t part, size_t first, size_t stop) {
                detectors_[part].scan(window_.span(), scanned_ + static_cast<int64_t>(first),
                                      stop - first, found[part]);
            });
        for (const std::vector<Detection>& part : found) {
            for (const Detection& detection : part) {
                picker_.take(detection, detections_);
            }
        }
        scanned_ = end;
        picker_.pass(scanned_, detections_);
    }

    void read_headers() {
        const SampleSpan samples = window_.span();
        const auto is_whole = [&](Detection found) {
            return end_of(found.position, head_length) <= samples.end;
        };
        const auto whole_end =
            std::partition_point(detections_.begin(), detections_.end(), is_whole);
        std::vector<std::optional<Frame>> frames(
            static_cast<size_t>(whole_end - detections_.begin()));
        team_.share(frames.size(), [&](size_t part, size_t first, size_t end) {
            decoders_[part].synchronizer().read_headers(samples, &detections_[first], end - first,
                                                        &frames[first]);
        });
        detections_.erase(detections_.begin(), whole_end);
        for (const std::optional<Frame>& frame : frames) {
            if (frame) {
                admit(*frame);
            }
        }
    }

    void admit(const Frame& frame) {
        // A frame that starts well inside the last one shows that samples were dropped.
        if (waiting_ && frame.alignment.origin + symbols(head_length) < end_of(*waiting_)) {
            ++counters_.damaged;
        } else if (waiting_) {
            complete_.push_back(*waiting_);
        }
        waiting_.reset();
        if (frame.header.code_id != format_.code_id) {
            ++counters_.other_code;
            counters_.other_code_id = frame.header.code_id;
            return;
        }
        // A step back is a sender that has started again.
        const uint32_t gap =
            (frame.header.sequence - next_sequence_.value_or(frame.header.sequence)) %
            sequence_period;
        counters_.missing += gap < sequence_period / 2 && frame.header.sequence != 0 ? gap : 0;
        next_sequence_ = frame.header.sequence + 1;
        waiting_ = frame;
    }

    void decode_frames(std::vector<ReceivedPacket>& packets) {
        std::vector<std::vector<ReceivedPacket>> decoded(team_.size());
        team_.share(complete_.size(), [&](size_t part, size_t first, size_t end) {
            decoders_[part].decode(window_.span(), &complete_[first], end - first, decoded[part]);
        });
        counters_.damaged += complete_.size();
        complete_.clear();
        for (std::vector<ReceivedPacket>& part : decoded) {
            counters_.delivered += part.size();
            counters_.damaged -= part.size();
            std::move(part.begin(), part.end(), std::back_inserter(packets));
        }
    }

    std::shared_ptr<const Code> code_;
    FrameFormat format_;
    Pulse pulse_;
    SampleWindow window_;
    PeakPicker picker_;
    /// The next position for the detectors.
    int64_t scanned_;
    /// One of each for a thread.
    std::vector<Detector> detectors_;
    std::deque<PayloadDecoder> decoders_;
    ThreadTeam team_;
    /// These wait for their headers' samples, and that for its payload's.
    std::vector<Detection> detections_;
    std::optional<Frame> waiting_;
    std::vector<Frame> complete_;
    std::optional<uint32_t> next_sequence_;
    LinkCounters counters_;
};

PacketReceiver::PacketReceiver(std::shared_ptr<const Code> code, FrameFormat format,
                               unsigned max_iterations, unsigned threads) {
    check_link(code.get(), format);
    state_ = std::make_unique<State>(std::move(code), format, max_iterations, threads);
}

PacketReceiver::~PacketReceiver() = default;

std::vector<ReceivedPacket> PacketReceiver::push(const Sample* samples, size_t count) {
    std::vector<ReceivedPacket> packets;
    for (size_t done = 0; done < count; done += batch_samples()) {
        state_->push(samples + done, std::min(batch_samples(), count - done), packets);
    }
    return packets;
}

std::vector<ReceivedPacket> PacketReceiver::finish() {
    std::vector<ReceivedPacket> packets;
    state_->finish(packets);
    return packets;
}

const LinkCounters& PacketReceiver::counters() const { return state_->counters(); }

size_t PacketReceiver::batch_samples() const { return state_->batch_samples(); }

} // namespace gr::latticecode::core
