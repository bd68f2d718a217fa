#include "solvers/skeleton_selector.hpp"

#include <numeric>

#include "core/sketch.hpp"
#include "solvers/elimination.hpp"

namespace ninefold {
namespace {

/// Interpolates the scaled unknowns, and gives the weights for the unscaled ones.
Interpolation interpolate(RealMatrix gram, std::span<const double> scales, double cutoff) {
  Interpolation found = interpolate_columns(std::move(gram), cutoff);
  for (Index j = 0; j < found.weights.cols(); ++j) {
    for (Index i = 0; i < found.weights.rows(); ++i) {
      found.weights(i, j) *= scales[found.kept[i]] / scales[found.dropped[j]];
    }
  }
  return found;
}

/// The share of the rows to sample from a part this far from a box.
double sampling_rate(double separation_m, const Component& component) {
  const Vec3 size = component.bounds.size();
  return std::min(1.0, 1 / square(0.7 + 1.5 * separation_m / std::max({size.x, size.y, size.z})));
}

std::vector<int> all_of(Index count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

}  // namespace

template <class Real>
SkeletonSelector<Real>::SkeletonSelector(const System& system, const BoxHierarchy& boxes,
                                         double cutoff)
    : system_(system),
      store_(system.store()),
      structure_(system.structure()),
      boxes_(boxes),
      cutoff_(cutoff),
      leaves_(structure_.components.size()) {
  std::vector<std::vector<int>> free;
  for (const Component& component : structure_.components) {
    free.push_back(all_of(component.whole_count));
  }
  for (const BoxHierarchy::Kind& kind : boxes.kinds()) {
    if (kind.children.empty()) continue;
    for (const Gap* gap : kind.gaps) {
      for (const Gap::Term& term : gap->terms) {
        const Part& part = structure_.parts[structure_.part_of(term.coefficient)];
        std::erase(free[part.component], term.coefficient - part.first);
      }
    }
  }
  parallel_for(std::ssize(leaves_), [&](Index c) { leaves_[c] = make_leaf(c, free[c]); });
  make_blocks();
}

template <class Real>
auto SkeletonSelector<Real>::make_leaf(int component, std::vector<int> free) const -> Leaf {
  const Index size = std::ssize(free);
  const RealMatrix& basis = store_.far_basis(component);
  const RealMatrix free_basis = pick<double>(basis.view(), free, all_of(basis.cols()));
  std::vector<double> scales;
  scales.reserve(size);
  for (const int function : free) scales.push_back(store_.scales(component)[function]);

  Sketch<double> sketch(size, structure_.parts.size() == 1 ? 0 : size);
  // Compressed blocks are summed in the far basis; the other side's basis is orthonormal.
  Sketch<double> far_sketch(basis.cols(), 2 * basis.cols());
  const std::vector<Coupling>& couplings = store_.index().couplings();
  double owed = 0;
  for (unsigned number = 0; number < couplings.size(); ++number) {
    const auto& [entries, compressed] = store_.blocks()[number];
    for (const bool reverse : {false, true}) {
      const Coupling coupling = reverse ? couplings[number].reversed() : couplings[number];
      if (coupling.row != component || coupling.is_self()) continue;
      const double rate = std::min(1.0, 16 * sampling_rate(separation(structure_, coupling),
                                                           structure_.components[coupling.column]));
      owed += rate;
      if (owed < 0.5) continue;
      owed -= 1;
      const Matrix turned = reverse ? transposed(entries.view()) : Matrix();
      const Matrix& block = reverse ? turned : entries;
      std::vector<double> weights =
          compressed ? std::vector<double>(block.cols(), 1) : store_.scales(coupling.column);
      for (double& weight : weights) weight /= std::sqrt(rate);
      if (compressed) {
        far_sketch.add(block, weights, 2 * number + reverse);
      } else {
        sketch.add(pick<Complex>(block.view(), free, all_of(block.cols())), weights,
                   2 * number + reverse);
      }
    }
  }
  RealMatrix gram = sketch.gram(scales);
  if (basis.cols() > 0) {
    const auto [energies, modes] =
        symmetric_eigenpairs(far_sketch.gram(std::vector<double>(basis.cols(), 1)));
    RealMatrix rows = product<double>(modes, Op::transpose, free_basis, Op::transpose);
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < rows.rows(); ++i)
        rows(i, j) *= scales[j] * std::sqrt(std::abs(energies[i]));
    }
    add_gram(rows, gram.view());
  }

  Leaf leaf{std::move(free), interpolate(std::move(gram), scales, cutoff_)};
  leaf.places.assign(basis.rows(), 0);
  for (const int dropped : leaf.interpolation.dropped) leaf.places[leaf.free[dropped]] = -1;
  for (int function = 0; function < basis.rows(); ++function) {
    if (leaf.places[function] < 0) continue;
    leaf.places[function] = static_cast<int>(leaf.kept.size());
    leaf.kept.push_back(function);
  }
  return leaf;
}

template <class Real>
void SkeletonSelector<Real>::make_blocks() {
  std::vector<RealMatrix> bases;  // transposed
  for (int c = 0; c < std::ssize(leaves_); ++c) {
    const RealMatrix& basis = store_.far_basis(c);
    bases.push_back(
        transposed(pick<double>(basis.view(), leaves_[c].kept, all_of(basis.cols())).view()));
  }
  blocks_.resize(store_.blocks().size());
  parallel_for(std::ssize(blocks_), [&](Index number) {
    const Coupling& coupling = store_.index().couplings()[number];
    const auto& [entries, compressed] = store_.blocks()[number];
    if (coupling.is_self()) return;
    if (!compressed) {
      blocks_[number] =
          pick<Scalar>(entries.view(), leaves_[coupling.row].kept, leaves_[coupling.column].kept);
      return;
    }
    const Matrix block = sandwich(bases[coupling.row], entries, bases[coupling.column]);
    blocks_[number] = Dense<Scalar>(block.rows(), block.cols());
    copy(block.view(), blocks_[number].view());
  });
}

template <class Real>
auto SkeletonSelector<Real>::sample_outside(const BoxHierarchy::Kind& kind) const
    -> std::vector<Outside> {
  const std::span<const int> own = boxes_.parts(kind, kind.starts.front());
  const Part& anchor = structure_.parts[own.front()];
  const auto bounds_at = [&](const Component& component, Site site) {
    return component.bounds.moved(structure_.lattice.offset(site));
  };
  Bounds bounds;
  for (const int part : own) {
    bounds.add(
        bounds_at(structure_.component_of(structure_.parts[part]), structure_.parts[part].site));
  }

  std::vector<Outside> outside;
  std::minstd_rand random(kind.starts.front() + 1);
  for (int c = 0; c < std::ssize(structure_.components); ++c) {
    const Component& component = structure_.components[c];
    const OffsetRange range(component, structure_.component_of(anchor));
    std::vector<char> occurs(range.size());
    for (const int start : kind.starts) {
      const Site origin = structure_.parts[boxes_.parts(kind, start).front()].site;
      for (int part = component.first_part; part < component.first_part + component.part_count;
           ++part) {
        if (boxes_.contains(kind, start, part)) continue;
        occurs[range.index(structure_.parts[part].site - origin)] = 1;
      }
    }
    const std::vector<int>& kept = leaves_[c].kept;
    for (Index i = 0; i < range.size(); ++i) {
      if (occurs[i] == 0) continue;
      Outside part{{c, anchor.site + range.offset(i)}};
      const double rate =
          sampling_rate(distance(bounds, bounds_at(component, part.rows.site)), component);
      // Evenly spaced rows from a random start.
      const double start = std::generate_canonical<double, 24>(random);
      for (int place = 0; (start + place) / rate < std::ssize(kept); ++place) {
        const int row = static_cast<int>((start + place) / rate);
        part.rows.terms.push_back({row, place, 1});
        part.weights.push_back(store_.scales(c)[kept[row]] / std::sqrt(rate));
      }
      if (!part.weights.empty()) outside.push_back(std::move(part));
    }
  }
  return outside;
}

template <class Real>
std::vector<PartTerms> SkeletonSelector<Real>::kept_terms(std::span<const Unknown> unknowns) const {
  std::vector<PartTerms> parts = terms_by_part(structure_, unknowns);
  for (PartTerms& part : parts) {
    for (PartTerms::Term& term : part.terms)
      term.index = leaves_[part.component].places[term.index];
    std::ranges::sort(part.terms, {}, &PartTerms::Term::index);
  }
  return parts;
}

template <class Real>
Interpolation SkeletonSelector<Real>::for_box(const BoxHierarchy::Kind& kind,
                                              std::span<const Unknown> candidates) const {
  const Index size = std::ssize(candidates);
  const std::vector<Outside> outside = sample_outside(kind);
  if (outside.empty()) return {{}, all_of(size), RealMatrix(0, size)};

  Sketch<Real> sketch(size, size * 3 / 4);
  parallel_ranges(size, 1024, [&](Index first, Index last) {
    const std::vector<PartTerms> own = kept_terms(candidates.subspan(first, last - first));
    for (unsigned key = 0; const auto& [rows, weights] : outside) {
      Dense<Scalar> block(last - first, std::ssize(weights));
      add_entries(block_of(), own, rows, block.view());
      sketch.add(block, weights, key++, first);
    }
  });
  std::vector<double> scales;
  for (const auto& [plus, minus] : candidates) {
    const std::vector<double>& weights = system_.weights();
    scales.push_back(1 / std::sqrt(minus == Unknown::none ? weights[plus]
                                                          : (weights[plus] + weights[minus]) / 2));
  }
  return interpolate(sketch.gram(scales), scales, cutoff_);
}

template <class Real>
auto SkeletonSelector<Real>::entries(std::span<const Unknown> rows,
                                     std::span<const Unknown> columns) const -> Dense<Scalar> {
  Dense<Scalar> result(std::ssize(rows), std::ssize(columns));
  add_entries(block_of(), kept_terms(rows), kept_terms(columns), result.view());
  return result;
}

template class SkeletonSelector<float>;
template class SkeletonSelector<double>;

}  // namespace ninefold
