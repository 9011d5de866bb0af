// SPDX-License-Identifier: GPL-3.0-or-later
#include "regrouper.h"

#include <algorithm>
#include <cstring>

namespace gr::latticecode {
namespace {

/// Small enough that both sides of a conversion stay in the second-level cache.
constexpr size_t batch_bytes = 65536;

size_t word_bytes(const stream_format& format) {
    return format.items_holding(format.units_per_word) * format.item_bytes;
}

} // namespace

regrouper::regrouper(stream_format in, stream_format out, size_t batch, converter convert)
    : in_(in), out_(out), batch_(batch), convert_(std::move(convert)) {}

void regrouper::reset() { *this = regrouper(in_, out_, batch_, convert_); }

regrouper::backlog regrouper::held() const {
    return {input_.size() / in_.item_bytes * in_.units_per_item - input_units_used_,
            output_units_ - output_items_dealt_ * out_.units_per_item};
}

bool regrouper::has_partial_word() const {
    // A lone Q after the last word is the sender's padding, and not the start of another word.
    const size_t padding = in_.unit == stream_format::unit_kind::coordinate ? 1 : 0;
    return held().in_units > padding;
}

bool regrouper::has_remainder() const { return has_partial_word() || held().out_units > 0; }

size_t regrouper::output_item(size_t item, backlog before) const {
    // A symbol that ends one word and starts the next belongs to the next.
    const bool by_last_unit =
        in_.unit == stream_format::unit_kind::coordinate && in_.units_per_word > 1;
    const size_t unit = before.in_units + item * in_.units_per_item + (by_last_unit ? 1 : 0);
    return out_.first_item(before.out_units + unit / in_.units_per_word * out_.units_per_word);
}

regrouper::progress regrouper::run(const void* in, size_t in_items, void* out, size_t out_items,
                                   bool is_last) {
    progress done;
    while (true) {
        done.produced += deal(static_cast<uint8_t*>(out) + done.produced * out_.item_bytes,
                              out_items - done.produced);
        if (done.produced == out_items) {
            return done;
        }
        done.consumed += gather(static_cast<const uint8_t*>(in) + done.consumed * in_.item_bytes,
                                in_items - done.consumed, out_items - done.produced);
        if (const size_t words = held().in_units / in_.units_per_word; words > 0) {
            done.produced +=
                convert(words, static_cast<uint8_t*>(out) + done.produced * out_.item_bytes,
                        out_items - done.produced);
        } else if (is_last && has_remainder()) {
            pad();
        } else {
            return done;
        }
    }
}

size_t regrouper::deal(uint8_t* out, size_t room) {
    const size_t items = std::min(room, held().out_units / out_.units_per_item);
    std::copy_n(output_.data() + output_items_dealt_ * out_.item_bytes, items * out_.item_bytes,
                out);
    output_items_dealt_ += items;
    if (output_items_dealt_ > 0 && !has_output()) {
        output_units_ = held().out_units;
        if (output_units_ > 0) {
            std::memcpy(output_.data(), &output_[output_items_dealt_ * out_.item_bytes],
                        out_.item_bytes);
        }
        output_items_dealt_ = 0;
    }
    return items;
}

size_t regrouper::gather(const uint8_t* in, size_t available, size_t room) {
    const size_t words_in_cache = batch_bytes / std::max(word_bytes(in_), word_bytes(out_));
    const size_t words_with_room = room * out_.units_per_item / out_.units_per_word;
    // A batch at least, if it has already arrived: kernels take as long over one word.
    const size_t words = std::max(std::min(words_in_cache, words_with_room), batch_);
    const size_t items =
        std::min(available, in_.items_holding(words * in_.units_per_word - held().in_units));
    input_.insert(input_.end(), in, in + items * in_.item_bytes);
    return items;
}

size_t regrouper::convert(size_t words, uint8_t* out, size_t room) {
    const size_t units = words * out_.units_per_word;
    const size_t items = out_.items_holding(output_units_ + units);
    const bool is_direct = output_units_ == 0 && units % out_.units_per_item == 0 && items <= room;
    if (!is_direct) {
        output_.resize(std::max(output_.size(), items * out_.item_bytes));
    }
    convert_({input_.data(), input_units_used_, is_direct ? out : output_.data(), output_units_,
              words, words_done_});
    output_units_ += is_direct ? 0 : units;
    words_done_ += words;

    input_units_used_ += words * in_.units_per_word;
    const size_t spent_bytes = input_units_used_ / in_.units_per_item * in_.item_bytes;
    input_.erase(input_.begin(), input_.begin() + static_cast<ptrdiff_t>(spent_bytes));
    input_units_used_ %= in_.units_per_item;
    return is_direct ? items : 0;
}

void regrouper::pad() {
    if (has_partial_word()) {
        input_.resize(in_.items_holding(input_units_used_ + in_.units_per_word) * in_.item_bytes);
        convert(1, nullptr, 0);
    }
    input_.clear();
    input_units_used_ = 0;
    // Bits come cleared to the end of their byte; the missing Q of a symbol does not.
    const size_t items = out_.items_holding(output_units_);
    if (out_.unit == stream_format::unit_kind::coordinate && output_units_ % 2 == 1) {
        std::memset(&output_[output_units_ * sizeof(float)], 0, sizeof(float));
    }
    output_units_ = items * out_.units_per_item;
}

} // namespace gr::latticecode
