#pragma once

#include <map>
#include <span>
#include <vector>

#include "core/parallel.hpp"
#include "lattice/couplings.hpp"

namespace ninefold {

/// Terms of rows or columns of a matrix that lie in one part.
struct PartTerms {
  struct Term {
    int index;     ///< row or column of the part's blocks
    int position;  ///< row or column of the matrix
    float sign;
  };
  int component = 0;
  Site site;
  std::vector<Term> terms;
};

/// The unknowns' terms by part, indexed by function.
[[nodiscard]] inline std::vector<PartTerms> terms_by_part(const Structure& structure,
                                                          std::span<const Unknown> unknowns) {
  std::map<int, PartTerms> parts;
  for (int position = 0; const Unknown& unknown : unknowns) {
    for (const Index coefficient : {unknown.plus, unknown.minus}) {
      if (coefficient == Unknown::none) continue;
      const int index = structure.part_of(coefficient);
      const Part& part = structure.parts[index];
      parts.try_emplace(index, PartTerms{part.component, part.site})
          .first->second.terms.push_back({static_cast<int>(coefficient - part.first), position,
                                          coefficient == unknown.plus ? 1.0F : -1.0F});
    }
    ++position;
  }
  std::vector<PartTerms> result;
  result.reserve(parts.size());
  for (auto& [index, terms] : parts) result.push_back(std::move(terms));
  return result;
}

/// Adds to `out` the entries between `rows` and `column`. block_of(coupling) gives a view of the
/// block of the coupling or of its reverse, whichever is stored.
template <class T, class BlockOf>
void add_entries(const BlockOf& block_of, std::span<const PartTerms> rows, const PartTerms& column,
                 View<T> out) {
  using Real = typename T::value_type;
  for (const PartTerms& row : rows) {
    const Coupling coupling{row.component, column.component, row.site - column.site};
    const auto block = block_of(coupling);
    const Index row_step = coupling.is_stored() ? 1 : block.stride;
    const Index column_step = coupling.is_stored() ? block.stride : 1;
    for (const auto& [index, position, sign] : column.terms) {
      const auto* from = block.data + index * column_step;
      T* to = out.column(position);
      for (const PartTerms::Term& term : row.terms) {
        to[term.position] +=
            static_cast<Real>(sign * term.sign) * static_cast<T>(from[term.index * row_step]);
      }
    }
  }
}

/// The same for many columns, on all threads.
template <class T, class BlockOf>
void add_entries(const BlockOf& block_of, std::span<const PartTerms> rows,
                 std::span<const PartTerms> columns, View<T> out) {
  // Each thread takes a range of the matrix's columns, since two parts may add to one.
  const Index chunk = std::max<Index>(64, out.cols / (8 * thread_count()));
  parallel_ranges(out.cols, chunk, [&](Index first, Index last) {
    for (const PartTerms& column : columns) {
      PartTerms some{column.component, column.site};
      for (const PartTerms::Term& term : column.terms) {
        if (term.position >= first && term.position < last) some.terms.push_back(term);
      }
      if (!some.terms.empty()) add_entries(block_of, rows, some, out);
    }
  });
}

}  // namespace ninefold
