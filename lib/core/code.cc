// SPDX-License-Identifier: GPL-3.0-or-later
#include "pipeline.h"

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace gr::latticecode::core {
namespace {

/// A stretch of a call's words, with room for its indices.
struct Batch {
    size_t first;
    size_t words;
    int32_t* indices;
};

template <class T, class Steps>
size_t run_in(const Code::Parts& parts, size_t words, OptionalDither dither, Steps steps) {
    const size_t capacity = tile_capacity<T>(parts.layout.length(), words);
    Pipeline<T> pipeline(parts, capacity, dither);
    std::vector<int32_t> indices(capacity * parts.layout.length());
    for (size_t first = 0; first < words; first += capacity) {
        const Batch batch{first, std::min(capacity, words - first), indices.data()};
        pipeline.select(batch.first, batch.words);
        steps(pipeline, batch);
    }
    return pipeline.faults();
}

/// Computes in float, with twice the lanes, only where that gives the same codewords as double.
template <class Real, class Steps>
size_t run(const Code::Parts& parts, size_t words, OptionalDither dither, Steps steps) {
    if constexpr (std::is_same_v<Real, float>) {
        if (parts.is_exact_in_float && !dither) {
            return run_in<float>(parts, words, dither, steps);
        }
    }
    return run_in<double>(parts, words, dither, steps);
}

template <class AnyPipeline>
size_t screen_and_encode(const IndexLayout& layout, const int32_t* indices, AnyPipeline& pipeline,
                         Batch batch) {
    const size_t faults =
        layout.screen(indices + batch.first * layout.length(), batch.indices, batch.words);
    pipeline.encode(batch.indices);
    return faults;
}

} // namespace

Code::Code(std::unique_ptr<const Parts> parts) : parts_(std::move(parts)) {}

Code::~Code() = default;

std::shared_ptr<Code> Code::from_json(const std::string& text) {
    return std::make_shared<Code>(std::make_unique<const Parts>(parse_code_file(text)));
}

std::shared_ptr<Code> Code::load(const std::string& path) {
    const std::ifstream file(path);
    if (!file) {
        throw std::invalid_argument("cannot read the code file " + path);
    }
    std::ostringstream text;
    text << file.rdbuf();
    return from_json(text.str());
}

size_t Code::dimension() const { return parts_->tables.dimension; }

size_t Code::index_length() const { return parts_->layout.length(); }

size_t Code::bits() const { return parts_->radix.bits(); }

double Code::power(bool dithered) const {
    return dithered ? parts_->tables.dithered_power : parts_->tables.power;
}

double Code::symbol_gain(bool dithered) const {
    require_payload();
    return 1 / std::sqrt(2 * power(dithered));
}

void Code::require_payload() const {
    if (bits() == 0 || !(power(false) > 0 && power(true) > 0)) {
        throw std::invalid_argument("this code has a single codeword, so it carries no data");
    }
}

void Code::require_float_resolution() const {
    const double reach = parts_->tables.encoder.reach;
    if (!(parts_->float_error < 0.125 && reach > 1e-20 && reach < 1e20)) {
        throw std::invalid_argument("32-bit floats cannot tell this code's codewords apart; "
                                    "lower its rate, or use 64-bit NumPy arrays");
    }
}

template <class Real>
size_t Code::encode(const int32_t* indices, Real* points, size_t words) const {
    size_t faults = 0;
    run<Real>(*parts_, words, std::nullopt, [&](auto& pipeline, Batch batch) {
        faults += screen_and_encode(parts_->layout, indices, pipeline, batch);
        pipeline.write_points(points);
    });
    return faults;
}

template <class Real>
size_t Code::shape(const Real* points, Real* codewords, size_t words, OptionalDither dither) const {
    return run<Real>(*parts_, words, dither, [&](auto& pipeline, Batch) {
        pipeline.read_points(points);
        if (std::is_same_v<Real, float> && !parts_->is_exact_in_float) {
            pipeline.snap_to_lattice();
        }
        pipeline.add_dither(1);
        pipeline.shape();
        pipeline.write_points(codewords);
    });
}

template <class Real>
size_t Code::decode(const Real* received, Real* codewords, size_t words, double noise_variance,
                    OptionalDither dither) const {
    checked_noise_variance(noise_variance);
    return run<Real>(*parts_, words, dither, [&](auto& pipeline, Batch) {
        pipeline.read_points(received);
        pipeline.decode(noise_variance);
        pipeline.shape();
        pipeline.write_points(codewords);
    });
}

template <class Real>
size_t Code::index(const Real* codewords, int32_t* indices, size_t words) const {
    return run<Real>(*parts_, words, std::nullopt, [&](auto& pipeline, Batch batch) {
        pipeline.read_points(codewords);
        pipeline.remove_offset();
        pipeline.index(indices + batch.first * index_length());
    });
}

template <class Real>
size_t Code::transmit(const int32_t* indices, Real* codewords, size_t words,
                      OptionalDither dither) const {
    size_t faults = 0;
    run<Real>(*parts_, words, dither, [&](auto& pipeline, Batch batch) {
        faults += screen_and_encode(parts_->layout, indices, pipeline, batch);
        pipeline.add_dither(1);
        pipeline.shape();
        pipeline.write_points(codewords);
    });
    return faults;
}

template <class Real>
size_t Code::receive(const Real* received, int32_t* indices, size_t words, double noise_variance,
                     OptionalDither dither) const {
    checked_noise_variance(noise_variance);
    return run<Real>(*parts_, words, dither, [&](auto& pipeline, Batch batch) {
        pipeline.read_points(received);
        pipeline.decode(noise_variance);
        pipeline.index(indices + batch.first * index_length());
    });
}

void Code::bits_to_indices(const uint8_t* bytes, size_t bit_offset, int32_t* indices,
                           size_t words) const {
    parts_->radix.to_indices(bytes, bit_offset, indices, words);
}

size_t Code::indices_to_bits(const int32_t* indices, uint8_t* bytes, size_t bit_offset,
                             size_t words) const {
    std::vector<int32_t> screened(words * index_length());
    const size_t faults = parts_->layout.screen(indices, screened.data(), words);
    parts_->radix.to_bits(screened.data(), bytes, bit_offset, words);
    return faults;
}

void Code::modulate(const uint8_t* bytes, size_t bit_offset, float* samples, size_t words,
                    OptionalDither dither) const {
    const double gain = symbol_gain(dither.has_value());
    run<float>(*parts_, words, dither, [&](auto& pipeline, Batch batch) {
        bits_to_indices(bytes, bit_offset + batch.first * bits(), batch.indices, batch.words);
        pipeline.encode(batch.indices);
        pipeline.add_dither(1);
        pipeline.shape();
        pipeline.write_points(samples, gain);
    });
}

size_t Code::demodulate(const float* samples, uint8_t* bytes, size_t bit_offset, size_t words,
                        double noise_power, OptionalDither dither) const {
    const double gain = 1 / symbol_gain(dither.has_value());
    const double noise_variance = checked_noise_variance(noise_power) * power(dither.has_value());
    return run<float>(*parts_, words, dither, [&](auto& pipeline, Batch batch) {
        pipeline.read_points(samples, gain);
        pipeline.decode(noise_variance);
        pipeline.index(batch.indices);
        parts_->radix.to_bits(batch.indices, bytes, bit_offset + batch.first * bits(), batch.words);
    });
}

size_t rescale(const float* in, float* out, size_t count, double gain) {
    const auto factor = static_cast<float>(gain);
    size_t faults = 0;
    for (size_t i = 0; i < count; ++i) {
        const float value = in[i] * factor;
        const bool is_finite = std::abs(value) <= std::numeric_limits<float>::max();
        out[i] = is_finite ? value : 0;
        faults += is_finite ? 0 : 1;
    }
    return faults;
}

double checked_noise_variance(double variance) {
    if (!(variance >= 0 && std::isfinite(variance))) {
        throw std::invalid_argument("the noise variance must be finite and not negative");
    }
    return variance;
}

template size_t Code::encode(const int32_t*, float*, size_t) const;
template size_t Code::encode(const int32_t*, double*, size_t) const;
template size_t Code::shape(const float*, float*, size_t, OptionalDither) const;
template size_t Code::shape(const double*, double*, size_t, OptionalDither) const;
template size_t Code::decode(const float*, float*, size_t, double, OptionalDither) const;
template size_t Code::decode(const double*, double*, size_t, double, OptionalDither) const;
template size_t Code::index(const float*, int32_t*, size_t) const;
template size_t Code::index(const double*, int32_t*, size_t) const;
template size_t Code::transmit(const int32_t*, float*, size_t, OptionalDither) const;
template size_t Code::transmit(const int32_t*, double*, size_t, OptionalDither) const;
template size_t Code::receive(const float*, int32_t*, size_t, double, OptionalDither) const;
template size_t Code::receive(const double*, int32_t*, size_t, double, OptionalDither) const;

} // namespace gr::latticecode::core
