// SPDX-License-Identifier: GPL-3.0-or-later
// The synchronous blocks: one word in for each word out.
#include "mixins.h"

#include <gnuradio/latticecode/encoder.h>
#include <gnuradio/latticecode/indexer.h>
#include <gnuradio/latticecode/shaper.h>

namespace gr::latticecode {
namespace {

io_signature::sptr index_stream(const code_sptr& code) {
    return one_stream(streamable(code).index_length() * sizeof(int32_t));
}

io_signature::sptr point_stream(const code_sptr& code) {
    return one_stream(streamable(code).dimension() * sizeof(float));
}

template <class Interface, class In, class Out>
class word_block : public with_fault_counter<Interface> {
public:
    explicit word_block(code_sptr code, dither_seed_t dither_seed = {})
        : code_(std::move(code)), dither_seed_(dither_seed) {
        const auto word_bytes =
            static_cast<size_t>(this->output_signature()->sizeof_stream_item(0));
        if (2 * batch_words * word_bytes > default_buffer_bytes) {
            this->set_min_output_buffer(0, 2 * batch_words);
        }
    }

    bool start() override {
        keep_output_buffer(*this);
        return Interface::start();
    }

    int work(int words, gr_vector_const_void_star& in, gr_vector_void_star& out) override {
        this->count_faults(convert(static_cast<const In*>(in[0]), static_cast<Out*>(out[0]),
                                   static_cast<size_t>(words)));
        return words;
    }

protected:
    /// Returns the number of faults.
    virtual size_t convert(const In* in, Out* out, size_t words) = 0;

    const core::Code& code() const { return *code_; }
    core::OptionalDither dither() { return core::dither_at(dither_seed_, this->nitems_read(0)); }

private:
    code_sptr code_;
    dither_seed_t dither_seed_;
};

struct encoder_impl : word_block<encoder, int32_t, float> {
    explicit encoder_impl(const code_sptr& code)
        : sync_block("latticecode_encoder", index_stream(code), point_stream(code)),
          word_block(code) {}

    size_t convert(const int32_t* in, float* out, size_t words) override {
        return code().encode(in, out, words);
    }
};

struct shaper_impl : word_block<shaper, float, float> {
    shaper_impl(const code_sptr& code, dither_seed_t dither_seed)
        : sync_block("latticecode_shaper", point_stream(code), point_stream(code)),
          word_block(code, dither_seed) {}

    size_t convert(const float* in, float* out, size_t words) override {
        return code().shape(in, out, words, dither());
    }
};

struct indexer_impl : word_block<indexer, float, int32_t> {
    explicit indexer_impl(const code_sptr& code)
        : sync_block("latticecode_indexer", point_stream(code), index_stream(code)),
          word_block(code) {}

    size_t convert(const float* in, int32_t* out, size_t words) override {
        return code().index(in, out, words);
    }
};

} // namespace

encoder::sptr encoder::make(const code_sptr& code) {
    return gnuradio::make_block_sptr<encoder_impl>(code);
}

shaper::sptr shaper::make(const code_sptr& code, dither_seed_t dither_seed) {
    return gnuradio::make_block_sptr<shaper_impl>(code, dither_seed);
}

indexer::sptr indexer::make(const code_sptr& code) {
    return gnuradio::make_block_sptr<indexer_impl>(code);
}

} // namespace gr::latticecode
