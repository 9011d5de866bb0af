// SPDX-License-Identifier: GPL-3.0-or-later
#include "labelling/indexer.h"

#include "simd/arithmetic.h"
#include "simd/integers.h"

namespace gr::latticecode::core {
namespace {

SparseMatrix to_doubles(const IntegerMatrix& integers) {
    SparseMatrix matrix;
    for (const auto& row : integers.rows) {
        auto& entries = matrix.rows.emplace_back();
        for (const auto& entry : row) {
            entries.push_back({entry.column, entry.value.get_d()});
        }
    }
    return matrix;
}

} // namespace

Indexer::Indexer(const IndexerTable& table, const IndexLayout& layout)
    : table_(table), layout_(layout), carries_out_(layout.ranges().size()) {
    if (layout.has_limbs() || table.exponent > integer_limit<double>) {
        return;
    }
    exponent_ = table.exponent.get_d();
    for (const mpz_class& range : layout.ranges()) {
        ranges_.push_back(range.get_d());
    }
    carries_ = to_doubles(table.carries);
    for (const auto& row : carries_.rows) {
        for (const auto& entry : row) {
            carries_out_[entry.column] = true;
        }
    }
    if (table.to_labels) {
        to_labels_ = to_doubles(*table.to_labels);
    }
    largest_intermediate_ =
        exponent_ * (1 + largest_row_sum(to_labels_) + largest_row_sum(carries_));
}

template <class T>
void Indexer::index(Tile<T> coordinates, Tile<T> scratch, IndexTile indices) const {
    if (!fits<T>()) {
        index_long(coordinates, indices);
        return;
    }
    Tile<T> labels = coordinates;
    Tile<T> quotients = scratch;
    Arithmetic<T>::divide(coordinates, exponent_, scratch);
    if (table_.to_labels) {
        Arithmetic<T>::multiply(to_labels_, coordinates, scratch);
        std::swap(labels, quotients);
    }
    for (const size_t i : table_.order) {
        const Tile<T> label = labels.slice(i, 1);
        const Tile<T> quotient = quotients.slice(i, 1);
        if (!carries_.rows[i].empty()) {
            Arithmetic<T>::add_row(-1, carries_.rows[i], quotients, label);
        }
        const bool is_reduced = !table_.to_labels && carries_.rows[i].empty();
        if (carries_out_[i] && !is_reduced) {
            Arithmetic<T>::divide(label, exponent_, quotient);
        }
        if (carries_out_[i] || !is_reduced || ranges_[i] != exponent_) {
            Arithmetic<T>::divide(label, ranges_[i], quotient);
        }
    }
    copy_tile(labels, indices);
}

template <class T>
void Indexer::index_long(Tile<T> coordinates, IndexTile indices) const {
    const size_t n = coordinates.rows;
    std::vector<mpz_class> point(n);
    std::vector<mpz_class> quotients(n);
    mpz_class label;
    for (size_t word = 0; word < coordinates.words; ++word) {
        for (size_t i = 0; i < n; ++i) {
            point[i] = static_cast<double>(coordinates.row(i)[word]);
        }
        for (const size_t i : table_.order) {
            if (table_.to_labels) {
                label = 0;
                for (const auto& entry : table_.to_labels->rows[i]) {
                    mpz_addmul(label.get_mpz_t(), entry.value.get_mpz_t(),
                               point[entry.column].get_mpz_t());
                }
            } else {
                label = point[i];
            }
            for (const auto& entry : table_.carries.rows[i]) {
                mpz_submul(label.get_mpz_t(), entry.value.get_mpz_t(),
                           quotients[entry.column].get_mpz_t());
            }
            label %= table_.exponent;
            mpz_fdiv_qr(quotients[i].get_mpz_t(), label.get_mpz_t(), label.get_mpz_t(),
                        layout_.ranges()[i].get_mpz_t());
            layout_.set(indices, word, i, label);
        }
    }
}

template void Indexer::index(Tile<float>, Tile<float>, IndexTile) const;
template void Indexer::index(Tile<double>, Tile<double>, IndexTile) const;

} // namespace gr::latticecode::core
