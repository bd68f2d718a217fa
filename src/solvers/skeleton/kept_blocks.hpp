#pragma once

#include <mutex>
#include <span>
#include <vector>

#include "core/linalg.hpp"
#include "toeplitz/block_store.hpp"
#include "toeplitz/entries.hpp"

namespace ninefold {

/// The matrix between the functions that single parts keep, of which all larger boxes are made.
template <class Real>
class KeptBlocks {
 public:
  using Scalar = std::complex<Real>;

  /// `kept` has the functions of each component. Unless it `reaches_far`, far blocks count as zero.
  KeptBlocks(const BlockStore& store, const std::vector<std::vector<int>>& kept, bool reaches_far)
      : index_(store.index()), blocks_(index_.couplings().size()) {
    std::array<std::vector<Dense<Real>>, tier_count> bases;  // of the kept functions, transposed
    for (int tier = 1; tier < tier_count; ++tier) {
      for (int c = 0; c < std::ssize(kept); ++c) {
        const RealMatrix rows = pick_rows(store.basis(tier, c), kept[c]);
        transpose(rows.view(), bases[tier].emplace_back(rows.cols(), rows.rows()).view());
      }
    }
    const std::vector<Coupling>& couplings = index_.couplings();
    std::vector<std::pair<Index, Index>> held;  // a block's number, and its first entry
    Index total = 0;
    for (Index number = 0; number < std::ssize(couplings); ++number) {
      const Coupling& coupling = couplings[number];
      if (coupling.is_self() || (!reaches_far && store.block(coupling).tier == far_tier)) continue;
      held.emplace_back(number, total);
      total += std::ssize(kept[coupling.row]) * std::ssize(kept[coupling.column]);
    }
    entries_ = Dense<Scalar>(total, 1);
    parallel_for(std::ssize(held), [&](Index i) {
      const Coupling& coupling = couplings[held[i].first];
      const auto [entries, tier, op] = store.block(coupling);
      const Dense<Scalar> block =
          tier == 0 ? pick<Scalar>(store.whole(coupling), kept[coupling.row], kept[coupling.column])
                    : sandwich<Real>(bases[tier][coupling.row], entries, op,
                                     bases[tier][coupling.column]);
      const View<Scalar> place{entries_.data() + held[i].second, block.rows(), block.cols(),
                               block.rows()};
      copy(as_real(block.view()), as_real(place));
      blocks_[held[i].first] = place;
    });
  }

  /// The entries between the terms of two different parts, without their signs. The terms' indices
  /// are among the kept functions. Each column of the block is two of `out`: its real and its
  /// imaginary part.
  void get(const PartTerms& row, const PartTerms& column, View<Real> out) const {
    const Coupling coupling{row.component, column.component, row.site - column.site};
    const View<const Scalar> block = blocks_[index_.find(coupling)];
    if (block.data == nullptr) {
      for (Index col = 0; col < out.cols; ++col) std::fill_n(out.column(col), out.rows, 0);
      return;
    }
    const bool is_stored = coupling.is_stored();
    const Index row_step = is_stored ? 1 : block.stride, column_step = is_stored ? block.stride : 1;
    for (Index col = 0; const PartTerms::Term& source : column.terms) {
      const Scalar* from = block.data + source.index * column_step;
      Real *real = out.column(col++), *imaginary = out.column(col++);
      for (const PartTerms::Term& term : row.terms) {
        *real++ = from[term.index * row_step].real();
        *imaginary++ = from[term.index * row_step].imag();
      }
    }
  }

  /// Adds the entries between two sets of parts, which have none in common, to their positions.
  void add_entries(std::span<const PartTerms> rows, std::span<const PartTerms> columns,
                   View<Scalar> out) const {
    // Both halves of a joint add to one column, and two terms have one sum in either order.
    std::vector<std::mutex> locks(out.cols);
    parallel_for(std::ssize(columns), [&](Index i) {
      const PartTerms& column = columns[i];
      Buffer<Real> buffer;
      Dense<Scalar> own(out.rows, std::ssize(column.terms));
      for (const PartTerms& row : rows) {
        const View<Real> block = buffer.view(std::ssize(row.terms), 2 * own.cols());
        get(row, column, block);
        for (Index col = 0; col < own.cols(); ++col) {
          for (Index at = 0; const PartTerms::Term& term : row.terms) {
            own(term.position, col) +=
                static_cast<Real>(term.sign) * Scalar(block(at, 2 * col), block(at, 2 * col + 1));
            ++at;
          }
        }
      }
      for (Index col = 0; const PartTerms::Term& term : column.terms) {
        const std::scoped_lock lock(locks[term.position]);
        const Scalar* from = own.column(col++);
        for (Index row = 0; row < out.rows; ++row)
          out(row, term.position) += static_cast<Real>(term.sign) * from[row];
      }
    });
  }

 private:
  const CouplingIndex& index_;
  std::vector<View<const Scalar>> blocks_;  ///< of the stored couplings
  Dense<Scalar> entries_;  ///< of all blocks: they are read at random, and this gets huge pages
};

}  // namespace ninefold
