#pragma once

#include <mutex>
#include <numeric>
#include <span>
#include <vector>

#include "core/linalg.hpp"
#include "toeplitz/block_store.hpp"
#include "toeplitz/entries.hpp"

namespace ninefold {

/// Whether the coupling's block is likely to serve many pairs of parts.
[[nodiscard]] inline bool joins_common_parts(const Structure& structure, const Coupling& coupling) {
  const int rarer = std::min(structure.components[coupling.row].part_count,
                             structure.components[coupling.column].part_count);
  return rarer > tuning::common_share * structure.parts.size();
}

/// The matrix between the functions that single parts keep, of which all larger boxes are made.
/// The far blocks of a large array's margins and rare cells would take more memory than all else,
/// and each serves few pairs of parts, so they come from the store's cores when they are asked for.
template <class Real>
class KeptBlocks {
 public:
  using Scalar = std::complex<Real>;

  /// `kept` has the functions of each component. Unless it `reaches_far`, far blocks count as zero.
  /// All blocks are held if they have no more than `most_entries`.
  KeptBlocks(const BlockStore& store, const std::vector<std::vector<int>>& kept, bool reaches_far,
             double most_entries = tuning::most_kept_entries)
      : store_(store),
        index_(store.index()),
        reaches_far_(reaches_far),
        blocks_(index_.couplings().size()) {
    for (int tier = 1; tier < tier_count; ++tier) {
      for (int c = 0; c < std::ssize(kept); ++c) {
        const RealMatrix rows = pick_rows(store.basis(tier, c), kept[c]);
        transpose(rows.view(), bases_[tier].emplace_back(rows.cols(), rows.rows()).view());
      }
    }
    const std::vector<Coupling>& couplings = index_.couplings();
    const auto entries_of = [&](const Coupling& coupling) {
      return std::ssize(kept[coupling.row]) * std::ssize(kept[coupling.column]);
    };
    const bool holds_all = std::transform_reduce(couplings.begin(), couplings.end(), 0.0,
                                                 std::plus(), entries_of) < most_entries;
    const auto is_held = [&](const Coupling& coupling) {
      if (store.block(coupling).tier != far_tier) return !coupling.is_self();
      return reaches_far && (holds_all || joins_common_parts(store.structure(), coupling));
    };
    std::vector<std::pair<Index, Index>> held;  // a block's number, and its first entry
    Index total = 0;
    for (Index number = 0; number < std::ssize(couplings); ++number) {
      if (is_held(couplings[number]))
        held.emplace_back(number, std::exchange(total, total + entries_of(couplings[number])));
    }
    entries_ = Dense<Scalar>(total, 1);
    parallel_for(std::ssize(held), [&](Index i) {
      const Coupling& coupling = couplings[held[i].first];
      const auto [entries, tier, op] = store.block(coupling);
      const Dense<Scalar> block =
          tier == 0 ? pick<Scalar>(store.whole(coupling), kept[coupling.row], kept[coupling.column])
                    : sandwich<Real>(bases_[tier][coupling.row], entries, op,
                                     bases_[tier][coupling.column]);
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
    if (block.data == nullptr && reaches_far_)
      return get_far(store_.block(coupling), row, column, out);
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
  /// The far tier's basis, with a column for each term.
  [[nodiscard]] Dense<Real> channels_of(const PartTerms& part) const {
    const Dense<Real>& basis = bases_[far_tier][part.component];
    Dense<Real> channels(basis.rows(), std::ssize(part.terms));
    for (Index i = 0; i < channels.cols(); ++i)
      std::copy_n(basis.column(part.terms[i].index), basis.rows(), channels.column(i));
    return channels;
  }

  void get_far(const BlockStore::Block& block, const PartTerms& row, const PartTerms& column,
               View<Real> out) const {
    const bool is_turned = block.op != Op::none;
    const Dense<Scalar>* const own = block.entries.held_as<Scalar>();
    const Dense<Scalar> converted =
        own != nullptr ? Dense<Scalar>() : block.entries.copied<Scalar>();
    const Dense<Scalar>& core = own != nullptr ? *own : converted;
    // The core first meets the few terms that are sampled of a part, or else those on its right.
    const bool has_few = std::ssize(column.terms) <= tuning::few_terms;
    const bool is_row_first = is_turned && !has_few;
    const Dense<Real> first = channels_of(is_row_first ? row : column);
    Dense<Scalar> half;
    if (has_few) {
      Dense<Scalar> channels(first.cols(), first.rows());
      transpose(first.view(), channels.view());
      half = product<Scalar>(channels, Op::none, core, is_turned ? Op::none : Op::transpose);
    } else {
      half = transposed(times_real<Real>(core, first).view());
    }
    const Dense<Scalar> entries = times_real<Real>(half, channels_of(is_row_first ? column : row));
    for (Index col = 0; col < std::ssize(column.terms); ++col) {
      for (Index at = 0; at < out.rows; ++at) {
        const Scalar entry = is_row_first ? entries(at, col) : entries(col, at);
        out(at, 2 * col) = entry.real();
        out(at, 2 * col + 1) = entry.imag();
      }
    }
  }

  const BlockStore& store_;
  const CouplingIndex& index_;
  bool reaches_far_;
  std::array<std::vector<Dense<Real>>, tier_count> bases_;  ///< of the kept functions, transposed
  std::vector<View<const Scalar>> blocks_;                  ///< of the stored couplings
  Dense<Scalar> entries_;  ///< of all blocks: they are read at random, and this gets huge pages
};

}  // namespace ninefold
