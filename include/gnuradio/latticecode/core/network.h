// SPDX-License-Identifier: GPL-3.0-or-later
// Compute-and-forward: integer combinations of several senders' words. See docs/relaying.md.
// Arrays and return values are as for Code. The constructors throw std::invalid_argument.
#pragma once

#include <gnuradio/latticecode/core/code.h>

#include <vector>

namespace gr::latticecode::core {

using Coefficients = std::vector<int64_t>;

constexpr size_t most_senders = 64;
/// For those that multiply points and not indices, and so magnify their rounding errors.
constexpr int64_t largest_point_coefficient = 1000;

/// The codeword of the coset c_1 (x_1 + a) + c_2 (x_2 + a) + ..., with any labelling.
class CodewordAdder {
public:
    CodewordAdder(std::shared_ptr<const Code> code, Coefficients coefficients);

    const Code& code() const { return *code_; }
    size_t inputs() const { return coefficients_.size(); }

    template <class Real>
    size_t add(const std::vector<const Real*>& codewords, Real* sums, size_t words) const;

private:
    std::shared_ptr<const Code> code_;
    Coefficients coefficients_;
};

/// Multiplies streams of indices by an integer matrix, modulo the ranges of a homomorphic code.
class IndexCombiner {
public:
    /// Each row gives one output, and has one coefficient for each input.
    IndexCombiner(std::shared_ptr<const Code> code, const std::vector<Coefficients>& rows);

    /// The combiner that undoes those rows, of which there may be more than are needed.
    /// Throws NotInvertible if there is none.
    static IndexCombiner solving(std::shared_ptr<const Code> code,
                                 const std::vector<Coefficients>& rows);

    struct NotInvertible : std::invalid_argument {
        using std::invalid_argument::invalid_argument;
    };

    const Code& code() const { return *code_; }
    size_t inputs() const;
    size_t outputs() const;

    size_t combine(const std::vector<const int32_t*>& in, const std::vector<int32_t*>& out,
                   size_t words) const;

private:
    struct Weights;

    std::shared_ptr<const Code> code_;
    std::shared_ptr<const Weights> weights_;
};

/// Decodes c_1 b_1 + c_2 b_2 + ... from y = h_1 x_1 + h_2 x_2 + ... + noise (Nazer and Gastpar).
///
/// As x_k = p_k - a + d_k modulo Ls, the point alpha y + sum c_k (a - d_k) is sum c_k p_k plus a
/// noise of variance alpha^2 sigma^2 + P |alpha h - c|^2, which alpha = P h.c / (sigma^2 + P |h|^2)
/// makes least.
class Relay {
public:
    /// The code must be homomorphic. Give one dither seed for each sender, or none at all.
    Relay(std::shared_ptr<const Code> code, std::vector<double> gains, Coefficients coefficients,
          std::vector<uint64_t> dither_seeds);

    const Code& code() const { return *code_; }
    bool is_dithered() const { return !dither_seeds_.empty(); }

    /// `unit` is what a sample of 1 is in the code's scale; the variances are in the samples' own.
    /// The one in a status is that of the noise that the decoder met, the self-noise included.
    template <class Real>
    size_t decode(const Real* received, double unit, int32_t* indices, size_t words,
                  uint64_t first_word, const Decoding& decoding) const;

private:
    /// Returns alpha, and the variance of the noise that it leaves.
    std::pair<double, double> scaling(double noise_variance) const;

    std::shared_ptr<const Code> code_;
    std::vector<double> gains_;
    Coefficients coefficients_;
    std::vector<uint64_t> dither_seeds_;
};

} // namespace gr::latticecode::core
