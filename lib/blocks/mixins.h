// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks share, each part added on top of a block's class.
#pragma once

#include <gnuradio/latticecode/interfaces.h>

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <pmt/pmt.h>

#include <atomic>
#include <stdexcept>

namespace gr::latticecode {

/// The number of words that fills every quantizer's vectors.
constexpr size_t batch_words = 32;
constexpr size_t default_buffer_bytes = 65536;

inline io_signature::sptr one_stream(size_t item_bytes) {
    return io_signature::make(1, 1, static_cast<int>(item_bytes));
}

/// For start(). GNU Radio has just recorded the size that it allocated as a maximum, and at the
/// next start a maximum would override the minimum, and shrink the buffer to the default.
inline void keep_output_buffer(block& enlarged) {
    if (enlarged.min_output_buffer(0) > 0 &&
        enlarged.max_output_buffer(0) >= enlarged.min_output_buffer(0)) {
        enlarged.set_max_output_buffer(0, -1);
    }
}

/// Returns the code, or throws std::invalid_argument if a flowgraph cannot carry it.
inline const core::Code& streamable(const code_sptr& code) {
    if (!code) {
        throw std::invalid_argument("the block needs a code");
    }
    code->require_payload();
    code->require_float_resolution();
    return *code;
}

template <class Block>
class with_fault_counter : public Block {
public:
    uint64_t faults() const override { return faults_; }

protected:
    /// Logs at each tenfold growth, so that a stream of nothing but NaN cannot flood the log.
    void count_faults(size_t count) {
        const uint64_t total = faults_ += count;
        if (total >= next_report_) {
            this->d_logger->warn("{:d} unusable input values so far (out of range, NaN or "
                                 "infinite); the stream continues",
                                 total);
            next_report_ = total * 10;
        }
    }

private:
    std::atomic<uint64_t> faults_{0};
    uint64_t next_report_ = 1;
};

template <class Block>
class with_noise_level : public Block {
public:
    template <class... Arguments>
    explicit with_noise_level(double noise_variance, const Arguments&... arguments)
        : Block(arguments...), noise_variance_(core::checked_noise_variance(noise_variance)) {
        const pmt::pmt_t port = pmt::mp("noise_variance");
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this](const pmt::pmt_t& message) { handle(message); });
    }

    double noise_variance() const override { return noise_variance_; }
    void set_noise_variance(double noise_variance) override {
        noise_variance_ = core::checked_noise_variance(noise_variance);
    }

private:
    void handle(const pmt::pmt_t& message) {
        try {
            set_noise_variance(pmt::to_double(pmt::is_pair(message) ? pmt::cdr(message) : message));
        } catch (const std::exception& error) {
            this->d_logger->warn("ignored a noise_variance message: {:s}", error.what());
        }
    }

    std::atomic<double> noise_variance_;
};

} // namespace gr::latticecode
