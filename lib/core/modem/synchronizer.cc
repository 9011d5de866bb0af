// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/synchronizer.h"

#include "modem/header_code.h"

#include <numeric>

namespace gr::latticecode::core {
namespace {

/// Over this many symbols, 100 ppm still leaves the timing near enough for a linear correction.
constexpr size_t first_horizon = 2600;
constexpr size_t most_passes = 6;
/// A pass is worth it if it removes this share of the noise: 0.04 dB.
constexpr double least_gain = 0.01;
/// About what the pulse's truncation leaves.
constexpr double least_noise = 3e-5;
/// The standard deviation that the fit assumes for the drift, and the most that it believes.
constexpr double usual_drift = 5e-5;
constexpr double largest_drift = 5e-4;
/// The energy of the error, for a timing error of one symbol; about pi^2 / 3.
constexpr double timing_sensitivity = 3.3;

/// Zero for NaN, which a frame of garbage can give.
double limited(double value, double limit) {
    return std::isnan(value) ? 0 : std::clamp(value, -limit, limit);
}

} // namespace

Synchronizer::Synchronizer(const Pulse& pulse, unsigned samples_per_symbol)
    : rate_(samples_per_symbol), matched_(pulse, samples_per_symbol) {
    ptrdiff_t distance = 0;
    for (const float slope : pulse.slopes()) {
        ++distance;
        slope_taps_.insert(slope_taps_.end(), {{-distance, slope}, {distance, -slope}});
    }
}

GainTrack Synchronizer::take_symbols(SampleSpan samples, const Alignment& alignment, size_t count) {
    for (Samples* array : {&filtered_, &symbols_}) {
        array->resize(count + 2 * margin);
        std::fill(array->end() - margin, array->end(), 0);
    }
    matched_.run(samples, alignment, equalizer_ ? &filtered_[margin] : symbols(), count);
    if (equalizer_) {
        equalizer_->apply(&filtered_[margin], symbols(), count);
    }
    GainTrack track(symbols(), known_);
    track.undo(symbols(), count);
    return track;
}

Synchronizer::Residue Synchronizer::residue(const GainTrack& track,
                                            const Alignment& alignment) const {
    Residue found;
    Measurements delays;
    const Samples inverses = track.inverses(known_);
    delays.reserve(inverses.size() + 1);
    std::array<Sample, head_length> head_slopes;
    filter(&symbols_[margin], slope_taps_, head_slopes.data(), known_.head.size());
    float tone_energy = 0;
    // The head's symbols are neighbours, so its tone only needs turning on.
    const Sample turn = turned_by(-alignment.frequency);
    Sample tone = turned_by(-alignment.frequency * alignment.time_of(-1));
    known_.for_each([&](size_t k, Sample sent) {
        const Sample* y = &symbols_[margin + k];
        const Sample error = *y - sent;
        found.noise += energy(error);
        found.mean += error;

        // What a unit of DC in the samples has become.
        tone = k < known_.head.size()
                   ? times(tone, turn)
                   : turned_by(-alignment.frequency * alignment.time_of(static_cast<double>(k)));
        const Sample dc = times(tone, inverses[delays.size()]);
        found.dc += times(error, std::conj(dc));
        tone_energy += energy(dc);

        // Sampling late adds the waveform's slope, which the neighbours give, known or not.
        Sample slope = k < known_.head.size() ? head_slopes[k] : Sample();
        for (size_t j = 0; k >= known_.head.size() && j < slope_taps_.size(); ++j) {
            slope += slope_taps_[j].weight * y[slope_taps_[j].offset];
        }
        const float weight = energy(slope) + 1e-9F;
        delays.push_back(
            {static_cast<double>(k), -times(error, std::conj(slope)).real() / weight, weight});
    });
    const auto count = static_cast<float>(delays.size());
    found.noise = std::max(least_noise, limited(found.noise / count, 1e3));
    found.mean /= count;
    found.dc /= tone_energy;
    found.dc_energy = energy(found.dc) * tone_energy / count;
    // A short frame cannot show a drift, and is better off without a guess at one.
    const double slope_weight = found.noise / 2 / (usual_drift * usual_drift);
    if (equalizer_) {
        // It was trained with the head's timing, so only the drift since then may change.
        delays.push_back({head_length / 2.0, 0, 1e9});
    }
    found.timing = fit_line(delays, slope_weight);
    return found;
}

double Synchronizer::correct(Alignment& alignment, const GainTrack& track, const Residue& found,
                             size_t count) const {
    const double first = limited(found.timing.start, 0.3);
    const double last = limited(found.timing.at(static_cast<double>(count)), 0.3);
    alignment.delay += first;
    alignment.drift =
        limited(alignment.drift + (last - first) / static_cast<double>(count), largest_drift);
    alignment.frequency += limited(track.frequency(), 0.05);
    if (found.dc_energy < 100) {
        alignment.dc += found.dc;
    }
    return timing_sensitivity * (first * first + first * last + last * last) / 3;
}

Alignment Synchronizer::align_to_preamble(SampleSpan samples, Detection detection) {
    samples = samples.until(end_of(detection.position, head_length));
    // The preamble's symbols sum to zero, so what it adds up to is DC.
    const Sample* preamble = samples.at(detection.position);
    const int64_t length = static_cast<int64_t>(preamble_length) * rate_;
    const Sample dc =
        std::accumulate(preamble, preamble + length, Sample()) / static_cast<float>(length);
    Alignment alignment = {detection.position, 0, 0, detection.frequency, dc};

    equalizer_.reset();
    known_.pilots.clear();
    known_.head.resize(preamble_length);
    for (size_t k = 0; k < preamble_length; ++k) {
        known_.head[k] = preamble_symbol(k);
    }
    const GainTrack track = take_symbols(samples, alignment, head_length);
    correct(alignment, track, residue(track, alignment), preamble_length);
    take_symbols(samples, alignment, head_length);
    return alignment;
}

void Synchronizer::read_headers(SampleSpan samples, const Detection* detections, size_t count,
                                std::optional<Frame>* frames) {
    std::vector<Alignment> alignments;
    Samples header_symbols;
    for (size_t k = 0; k < count; ++k) {
        alignments.push_back(align_to_preamble(samples, detections[k]));
        header_symbols.insert(header_symbols.end(), symbols() + preamble_length,
                              symbols() + head_length);
    }
    const std::vector<std::optional<Header>> headers = decode_headers(header_symbols);
    for (size_t k = 0; k < count; ++k) {
        if (const std::optional<Header>& header = headers[k]) {
            frames[k] = Frame{*header, alignments[k]};
        }
    }
}

void Synchronizer::retime(const Line& timing, size_t count) {
    filter(symbols(), slope_taps_, &filtered_[margin], count);
    ramp(&filtered_[margin], static_cast<float>(timing.start), static_cast<float>(timing.slope),
         count);
    std::transform(symbols(), symbols() + count, &filtered_[margin], symbols(), std::plus<>());
}

Synchronizer::Residue Synchronizer::settle(SampleSpan samples, Alignment& alignment, size_t count,
                                           bool trains) {
    for (size_t pass = 1;; ++pass) {
        const GainTrack track = take_symbols(samples, alignment, count);
        Residue found = residue(track, alignment);
        const Alignment before = alignment;
        const double timing_energy = correct(alignment, track, found, count);
        // A small timing error is mended on the symbols, which leaves a few percent of it.
        const bool is_settled = !(found.dc_energy + timing_energy / 25 > least_gain * found.noise);
        if (is_settled) {
            retime(found.timing, count);
            found.noise = std::max(found.noise / 2, found.noise - timing_energy);
        }
        // A timing error would pass for an echo, so training waits until there is little.
        if (trains && (is_settled || pass == 3)) {
            trains = false;
            equalizer_ = Equalizer::trained(symbols(), known_.head);
            if (equalizer_) {
                // The equalizer belongs to the timing of the symbols that it saw.
                alignment.delay = is_settled ? alignment.delay : before.delay;
                alignment.drift = is_settled ? alignment.drift : before.drift;
                continue;
            }
        }
        if (is_settled || pass >= most_passes) {
            return found;
        }
    }
}

double Synchronizer::read_payload(SampleSpan samples, Frame& frame, const FrameLayout& layout,
                                  Sample* payload) {
    samples = samples.until(end_of(frame.alignment.origin, layout.length));
    equalizer_.reset();
    known_ = {head_symbols(frame.header), {}};
    Residue found;
    for (size_t horizon = first_horizon, count = 0; count < layout.length; horizon *= 4) {
        count = std::min(horizon, layout.length);
        for (size_t k = known_.pilots.size(); k < layout.pilots && layout.pilot_position(k) < count;
             ++k) {
            known_.pilots.emplace_back(layout.pilot_position(k), pilot_symbol(k));
        }
        found = settle(samples, frame.alignment, count, horizon == first_horizon);
    }
    // The sender's own carrier may leak, which is no DC at the receiver.
    const auto known = static_cast<double>(head_length + layout.pilots);
    const Sample leak = energy(found.mean) * known > 6 * found.noise ? found.mean : Sample();
    for (size_t group = 0; group < layout.pilots; ++group) {
        payload = std::transform(symbols() + layout.group_start(group),
                                 symbols() + layout.pilot_position(group), payload,
                                 [&](Sample symbol) { return symbol - leak; });
    }
    return std::max(least_noise, found.noise - energy(leak));
}

} // namespace gr::latticecode::core
