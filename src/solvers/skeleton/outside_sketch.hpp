#pragma once

#include <random>

#include "solvers/skeleton/kept_blocks.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {

/// The coupling of a box's unknowns to sampled functions outside it, as a few sums with random
/// signs. Near couplings are almost imaginary, so each sum takes both parts of its entries.
template <class Real>
class OutsideSketch {
 public:
  /// Functions of a part outside the box, each standing for weight^2 like it.
  struct Outside {
    PartTerms side;
    std::vector<double> weights;
  };

  /// `own` are the terms of `size` unknowns.
  OutsideSketch(const KeptBlocks<Real>& blocks, std::span<const PartTerms> own, Index size,
                std::span<const Outside> outside)
      : size_(size), count_(static_cast<Index>(tuning::sketch_sums * size) + 32) {
    std::minstd_rand random(size + 1);
    Index widest = 0;
    for (const auto& [side, weights] : outside) {
      widest = std::max(widest, std::ssize(weights));
      for (const double weight : weights) {
        const auto sign = [&] { return static_cast<Real>(random() / 64 % 2 == 0 ? 1 : -1); };
        // The two parts take turns in their relative sign, or the sums might hold only one mixture.
        Real turn = sign();
        for (int copy = 0; copy < copies; ++copy, turn = -turn) {
          const Real factor = sign() * static_cast<Real>(weight / std::sqrt(copies));
          draws_.push_back({static_cast<Index>(random() % count_), factor, turn * factor});
        }
      }
    }
    // The sums of a few parts stay in the cache while all outside is added to them.
    constexpr Index least_terms = 48;
    for (Index first = 0, terms = 0, last = 1; last <= std::ssize(own); ++last) {
      terms += std::ssize(own[last - 1].terms);
      if (terms < least_terms && last < std::ssize(own)) continue;
      groups_.push_back({own.subspan(first, last - first), terms});
      first = last;
      terms = 0;
    }
    parallel_for(std::ssize(groups_),
                 [&](Index i) { sum_up(blocks, outside, widest, groups_[i]); });
  }

  /// The upper triangle of the Gram matrix of the unknowns' couplings, each times its scale. It is
  /// summed in single precision if that resolves norms as small as `cutoff`.
  [[nodiscard]] RealMatrix gram(std::span<const double> scales, double cutoff) const {
    constexpr double resolved = 8 * std::numeric_limits<float>::epsilon();
    if (square(cutoff) < resolved * largest_diagonal(scales)) return gram_in<double>(scales);
    RealMatrix result(size_, size_);
    copy(gram_in<float>(scales).view(), result.view());
    return result;
  }

 private:
  struct Draw {
    Index sum;
    Real of_real, of_imaginary;
  };
  struct Group {
    std::span<const PartTerms> parts;
    Index terms;
    Dense<Real> sums;  ///< a row for each term
  };

  void sum_up(const KeptBlocks<Real>& blocks, std::span<const Outside> outside, Index widest,
              Group& group) const {
    group.sums = Dense<Real>(group.terms, count_);
    Dense<Real> block(group.terms, 2 * widest);
    const Draw* draw = draws_.data();
    for (const auto& [side, weights] : outside) {
      for (Index top = 0; const PartTerms& part : group.parts) {
        blocks.get(part, side,
                   block.view().block(top, 0, std::ssize(part.terms), 2 * std::ssize(weights)));
        top += std::ssize(part.terms);
      }
      for (Index col = 0; col < std::ssize(weights); ++col) {
        const Real *real = block.column(2 * col), *imaginary = block.column(2 * col + 1);
        for (int copy = 0; copy < copies; ++copy, ++draw) {
          Real* to = group.sums.column(draw->sum);
          const Real of_real = draw->of_real, of_imaginary = draw->of_imaginary;
#pragma omp simd
          for (Index i = 0; i < group.terms; ++i)
            to[i] += of_real * real[i] + of_imaginary * imaginary[i];
        }
      }
    }
  }

  /// Calls visit(term, its sum) for every term.
  void for_each_term(Index sum, const auto& visit) const {
    for (const Group& group : groups_) {
      const Real* from = group.sums.column(sum);
      for (const PartTerms& part : group.parts) {
        for (const PartTerms::Term& term : part.terms) visit(term, *from++);
      }
    }
  }

  /// About, from some of the sums.
  [[nodiscard]] double largest_diagonal(std::span<const double> scales) const {
    constexpr Index step = 4;
    std::vector<double> diagonal(size_);
    for (Index sum = 0; sum < count_; sum += step) {
      for_each_term(sum, [&](const PartTerms::Term& term, Real value) {
        diagonal[term.position] += step * square(scales[term.position] * value);
      });
    }
    return std::ranges::max(diagonal);
  }

  template <class Sum>
  [[nodiscard]] Dense<Sum> gram_in(std::span<const double> scales) const {
    constexpr Index chunk = 768;
    Dense<Sum> result(size_, size_), sums(size_, std::min(chunk, count_));
    for (Index first = 0; first < count_; first += chunk) {
      const Index count = std::min(chunk, count_ - first);
      parallel_ranges(count, 32, [&](Index begin, Index end) {
        for (Index col = begin; col < end; ++col) {
          Sum* to = sums.column(col);
          std::fill_n(to, size_, 0);
          for_each_term(first + col, [&](const PartTerms::Term& term, Real value) {
            to[term.position] += static_cast<Sum>(term.sign * scales[term.position] * value);
          });
        }
      });
      add_row_gram(sums.view().columns(0, count), result.view());
    }
    return result;
  }

  static constexpr int copies = 3;  ///< the sums that each function outside is added to
  Index size_, count_;              ///< of the unknowns, and of the sums
  std::vector<Draw> draws_;
  std::vector<Group> groups_;
};

}  // namespace ninefold
