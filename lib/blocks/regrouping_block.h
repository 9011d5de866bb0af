// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mixins.h"
#include "regrouper.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::latticecode {

/// Runs a regrouper under the scheduler: it moves the tags, and flushes when the input ends.
template <class Interface>
class regrouping_block : public with_room_for_batches<with_fault_counter<Interface>> {
public:
    regrouping_block(code_sptr code, stream_format in, stream_format out)
        : code_(std::move(code)), regrouper_(in, out, [this](const word_span& span) {
              this->count_faults(convert(span));
          }) {
        this->make_room((out.units_per_word + out.units_per_item - 1) / out.units_per_item,
                        out.item_bytes);
        this->set_tag_propagation_policy(block::TPP_DONT);
        this->set_relative_rate(uint64_t{out.units_per_word} * in.units_per_item,
                                uint64_t{in.units_per_word} * out.units_per_item);
    }

    /// GNU Radio empties its buffers at every start, unlock() too, so the stream begins anew.
    bool start() override {
        regrouper_.reset();
        waiting_tags_.clear();
        return block::start();
    }

    /// Asking for no input is what makes the scheduler call once more after the stream's end.
    void forecast(int, gr_vector_int& required) override {
        const bool can_work =
            regrouper_.has_output() || (regrouper_.has_remainder() && is_input_done());
        required[0] = can_work ? 0 : 1;
    }

    int general_work(int out_items, gr_vector_int& in_items, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override {
        const bool is_last = input_ends_after(in_items[0]);
        const regrouper::backlog before = regrouper_.held();
        const regrouper::progress done =
            regrouper_.run(in[0], static_cast<size_t>(in_items[0]), out[0],
                           static_cast<size_t>(out_items), is_last);
        const bool is_finished = is_last && done.consumed == static_cast<size_t>(in_items[0]) &&
                                 !regrouper_.has_remainder();
        take_tags(done.consumed, before);
        release_tags(this->nitems_written(0) + done.produced, is_finished);
        this->consume_each(static_cast<int>(done.consumed));
        return static_cast<int>(done.produced);
    }

protected:
    /// Returns the number of faults.
    virtual size_t convert(const word_span& span) = 0;

    const core::Code& code() const { return *code_; }

private:
    bool is_input_done() {
        const buffer_reader_sptr reader = this->detail()->input(0);
        const thread::scoped_lock guard(*reader->mutex());
        return reader->done();
    }

    /// More may have arrived since the scheduler counted `items`.
    bool input_ends_after(int items) {
        return is_input_done() && this->detail()->input(0)->items_available() == items;
    }

    void take_tags(size_t consumed, regrouper::backlog before) {
        std::vector<tag_t> tags;
        this->get_tags_in_window(tags, 0, 0, consumed);
        for (tag_t& tag : tags) {
            tag.offset = this->nitems_written(0) +
                         regrouper_.output_item(tag.offset - this->nitems_read(0), before);
            waiting_tags_.push_back(tag);
        }
    }

    /// A tag waits for its item, so that one aimed past the end can go on the last item instead.
    void release_tags(uint64_t written, bool is_finished) {
        auto tag = waiting_tags_.begin();
        for (; tag != waiting_tags_.end() && (tag->offset < written || is_finished); ++tag) {
            tag->offset = std::min(tag->offset, written - 1);
            this->add_item_tag(0, *tag);
        }
        waiting_tags_.erase(waiting_tags_.begin(), tag);
    }

    code_sptr code_;
    regrouper regrouper_;
    std::vector<tag_t> waiting_tags_;
};

} // namespace gr::latticecode
