#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "core/even_sampler.hpp"
#include "core/linalg.hpp"
#include "core/sketch.hpp"
#include "solvers/skeleton/box_hierarchy.hpp"
#include "solvers/skeleton/outside_sketch.hpp"
#include "solvers/skeleton/skeleton.hpp"

namespace ninefold {

/// Chooses the unknowns of a box that reproduce its coupling to everything outside it, wherever a
/// box of its kind stands, to within the cut-off in the scaled matrix.
template <class Real>
class SkeletonSelector {
 public:
  using Scalar = std::complex<Real>;

  SkeletonSelector(const System& system, const BoxHierarchy& boxes, const SkeletonOptions& options)
      : store_(system.store()),
        structure_(system.structure()),
        boxes_(boxes),
        cutoff_(options.cutoff),
        is_local_(options.is_local),
        scales_(options.currents),
        leaves_(structure_.components.size()) {
    for (std::size_t c = scales_.size(); c < leaves_.size(); ++c)
      scales_.push_back(loop_scales(store_.scales(c)));
    std::vector<std::vector<int>> free;
    free.reserve(leaves_.size());
    for (const Component& component : structure_.components) {
      free.push_back(all_of(component.basis.whole_count));
    }
    for (const BoxHierarchy::Kind& kind : boxes.kinds()) {
      if (kind.children.empty() || is_local_) continue;
      for (const Gap* gap : kind.gaps) {
        for (const GapTerm& term : gap->terms) {
          const auto [part, component, function] = structure_.locate(term.coefficient);
          std::erase(free[component], function);
        }
      }
    }
    parallel_for(std::ssize(leaves_), [&](Index c) { leaves_[c] = make_leaf(c, free[c]); });
    std::vector<std::vector<int>> kept;
    kept.reserve(leaves_.size());
    for (const Leaf& leaf : leaves_) kept.push_back(leaf.kept);
    blocks_ = std::make_unique<KeptBlocks<Real>>(store_, kept, !options.is_local);
  }

  /// The functions of a component that may be eliminated within one part: not the halves, nor those
  /// of a gap that reaches into another part.
  [[nodiscard]] const std::vector<int>& free_functions(int component) const {
    return leaves_[component].free;
  }
  /// The interpolative decomposition of a component's `free_functions`.
  [[nodiscard]] const Interpolation& for_part(int component) const {
    return leaves_[component].interpolation;
  }

  /// The interpolative decomposition of some unknowns of the kind's first box.
  [[nodiscard]] Interpolation for_box(const BoxHierarchy::Kind& kind,
                                      std::span<const Unknown> candidates) const {
    const Index size = std::ssize(candidates);
    const std::vector<Outside> outside =
        is_local_ ? std::vector<Outside>() : sample_outside(kind, size);
    if (outside.empty() || size == 0) return {{}, all_of(size), RealMatrix(0, size)};

    const auto scale_of = [&](Index coefficient) {
      const auto [part, component, function] = structure_.locate(coefficient);
      return scales_[component][function];
    };
    std::vector<double> scales;
    for (const auto& [plus, minus] : candidates) {
      scales.push_back(minus == Unknown::none ? scale_of(plus)
                                              : std::sqrt(scale_of(plus) * scale_of(minus)));
    }
    const double cutoff = cutoff_ * loosening(kind.part_count);
    const std::vector<PartTerms> own = kept_terms(candidates);
    RealMatrix gram = OutsideSketch<Real>(*blocks_, own, size, outside).gram(scales, cutoff);
    return interpolate(std::move(gram), scales, cutoff);
  }

  /// Adds the entries, without loads, between unknowns made of functions that single parts keep.
  void add_entries_to(View<Scalar> out, std::span<const Unknown> rows,
                      std::span<const Unknown> columns) const {
    blocks_->add_entries(kept_terms(rows), kept_terms(columns), out);
  }

 private:
  /// A loop of functions that are n times smaller than most is n^2 times weaker still against their
  /// charges. Their `scales`, which fall as sqrt(n), are raised so that the cut-off heeds that.
  static std::vector<double> loop_scales(std::vector<double> scales) {
    if (scales.empty()) return scales;
    std::vector<double> sorted = scales;
    const auto typical = sorted.begin() + 3 * std::ssize(sorted) / 4;
    std::ranges::nth_element(sorted, typical);
    for (double& scale : scales)
      scale *= std::max(1.0, square(*typical / scale) / tuning::small_function);
    return scales;
  }

  /// Interpolates the scaled unknowns, and gives the weights for the unscaled ones.
  static Interpolation interpolate(RealMatrix gram, std::span<const double> scales, double cutoff) {
    Interpolation found = interpolate_columns(std::move(gram), cutoff);
    for (Index j = 0; j < found.weights.cols(); ++j) {
      for (Index i = 0; i < found.weights.rows(); ++i) {
        found.weights(i, j) *= scales[found.kept[i]] / scales[found.dropped[j]];
      }
    }
    return found;
  }

  /// The share of the rows to sample from a part this far from a box.
  static double sampling_rate(double separation_m, const Component& component) {
    const Vec3 size = component.bounds.size();
    // The rows that are sampled, and so the factors, change with the last bit of this.
    constexpr double slope = tuning::sample_thinning, start = 1 - slope * tuning::full_sample_sizes;
    return std::min(1.0,
                    1 / square(start + slope * separation_m / std::max({size.x, size.y, size.z})));
  }

  /// Couplings of a component to other parts, and the rate at which their like was sampled: all
  /// near ones, and some of every array.
  static std::vector<std::pair<Coupling, double>> sample_couplings(const BlockStore& store,
                                                                   int component) {
    const Structure& structure = store.structure();
    std::map<int, std::vector<std::pair<Coupling, double>>> by_array;
    for (const Coupling& stored : store.index().couplings()) {
      for (const Coupling& coupling : {stored, stored.reversed()}) {
        if (coupling.row != component || coupling.is_self()) continue;
        const Component& other = structure.components[coupling.column];
        by_array[other.array].emplace_back(coupling,
                                           sampling_rate(separation(structure, coupling), other));
      }
    }
    std::vector<std::pair<Coupling, double>> samples;
    for (const auto& [array, couplings] : by_array) {
      double total = 0;
      EvenSampler sampler(0.5);
      for (const auto& [coupling, rate] : couplings) total += rate;
      for (const auto& [coupling, plain_rate] : couplings) {
        const double rate = std::min(1.0, 16 * plain_rate / std::min(1.0, total));
        if (sampler.takes(rate)) samples.emplace_back(coupling, rate);
      }
    }
    return samples;
  }

  static std::vector<int> all_of(Index count) {
    std::vector<int> indices(count);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }

  struct Leaf {
    std::vector<int> free;
    Interpolation interpolation;
    std::vector<int> kept;       ///< the functions that a single part keeps
    std::vector<int> positions;  ///< of each function in `kept`, or -1
    std::vector<double> shares;  ///< how often to sample each kept function; 1 on average
  };
  using Outside = OutsideSketch<Real>::Outside;

  /// What each column of a tier's blocks with this component counts for.
  [[nodiscard]] std::vector<double> column_scales(int tier, int component) const {
    const std::vector<double>& scales = scales_[component];
    if (tier == 0) return scales;
    const RealMatrix& basis = store_.basis(tier, component);
    std::vector<double> norms(basis.cols());
    for (Index col = 0; col < basis.cols(); ++col) {
      for (Index row = 0; row < basis.rows(); ++row)
        norms[col] += square(scales[row] * basis(row, col));
      norms[col] = std::sqrt(norms[col]);
    }
    return norms;
  }

  [[nodiscard]] Leaf make_leaf(int component, std::vector<int> free) const {
    const Index size = std::ssize(free);
    std::vector<double> scales;
    scales.reserve(size);
    for (const int function : free) scales.push_back(scales_[component][function]);

    Sketch sketch(size, structure_.parts.size() == 1 ? 0 : size);
    // Compressed blocks are summed in their tier's basis.
    std::map<int, Sketch> far_sketches;
    for (unsigned key = 0; const auto& [coupling, rate] : sample_couplings(store_, component)) {
      const BlockStore::Block stored = store_.block(coupling);
      const int tier = stored.tier;
      const Matrix block = stored.entries.copied(stored.op);
      std::vector<double> weights = column_scales(tier, coupling.column);
      for (double& weight : weights) weight /= std::sqrt(rate);
      if (tier > 0) {
        far_sketches.try_emplace(tier, block.rows(), 2 * block.rows())
            .first->second.add(block, weights, key++);
      } else {
        sketch.add(pick_rows(block, free), weights, key++);
      }
    }
    RealMatrix gram = sketch.gram(scales);
    for (const auto& [tier, far_sketch] : far_sketches) {
      const RealMatrix& basis = store_.basis(tier, component);
      const RealMatrix free_basis = pick_rows(basis, free);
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
    leaf.positions.assign(structure_.components[component].size(), 0);
    for (const int dropped : leaf.interpolation.dropped) leaf.positions[leaf.free[dropped]] = -1;
    for (int function = 0; function < std::ssize(leaf.positions); ++function) {
      if (leaf.positions[function] < 0) continue;
      leaf.positions[function] = static_cast<int>(leaf.kept.size());
      leaf.kept.push_back(function);
      leaf.shares.push_back(
          std::sqrt(scales_[component][function] / store_.scales(component)[function]));
    }
    const double mean =
        std::reduce(leaf.shares.begin(), leaf.shares.end()) / std::ssize(leaf.shares);
    for (double& share : leaf.shares) share /= mean;
    return leaf;
  }

  [[nodiscard]] std::vector<Outside> sample_outside(const BoxHierarchy::Kind& kind,
                                                    Index size) const {
    const std::span<const int> own = boxes_.parts(kind, kind.starts.front());
    const Part& anchor = structure_.parts[own.front()];
    const auto bounds_at = [&](const Component& component, Site site) {
      return component.bounds.moved(structure_.lattice.offset(site));
    };
    Bounds bounds;
    for (const int part : own) bounds.add(bounds_of(structure_, structure_.parts[part]));

    struct Candidate {
      int component;
      Site site;
      double rate;
    };
    std::vector<Candidate> candidates;
    std::map<int, double> expected_rows;  // of each array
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
      for (Index i = 0; i < range.size(); ++i) {
        if (occurs[i] == 0) continue;
        const Site site = anchor.site + range.offset(i);
        const double rate = sampling_rate(distance(bounds, bounds_at(component, site)), component);
        candidates.push_back({c, site, rate});
        expected_rows[component.array] += rate * std::ssize(leaves_[c].kept);
      }
    }

    // Finer cut-offs resolve more of the distant field, and an array with no part near the box
    // still needs as many rows as the box has unknowns.
    const double density = std::max(1.0, square(std::log10(cutoff_) / tuning::densest_digits));
    std::vector<Outside> outside;
    std::minstd_rand random(kind.starts.front() + 1);
    EvenSampler of_parts(0.5);
    for (const auto& [c, site, plain_rate] : candidates) {
      const double boost = (size + 100.0) / expected_rows[structure_.components[c].array];
      const std::vector<int>& kept = leaves_[c].kept;
      const double mean_rate = std::min(1.0, plain_rate * std::max(density, boost));
      // A part costs a visit to each block however few rows it gives, so far ones give more or
      // none.
      const double rate = std::max(mean_rate, tuning::least_sampled_share);
      if (kept.empty() || !of_parts.takes(mean_rate / rate)) continue;
      PartTerms rows{c, site};
      std::vector<double> weights;
      EvenSampler sampler(std::generate_canonical<double, 24>(random));
      for (int row = 0; row < std::ssize(kept); ++row) {
        const double chance = rate == 1 ? 1 : std::min(1.0, rate * leaves_[c].shares[row]);
        if (!sampler.takes(chance)) continue;
        rows.terms.push_back({row, static_cast<int>(weights.size()), 1});
        weights.push_back(scales_[c][kept[row]] / std::sqrt(chance * mean_rate / rate));
      }
      if (!weights.empty()) outside.push_back({std::move(rows), std::move(weights)});
    }
    return outside;
  }

  [[nodiscard]] std::vector<PartTerms> kept_terms(std::span<const Unknown> unknowns) const {
    std::vector<PartTerms> parts = terms_by_part(structure_, unknowns);
    for (PartTerms& part : parts) {
      for (PartTerms::Term& term : part.terms)
        term.index = leaves_[part.component].positions[term.index];
      std::ranges::sort(part.terms, {}, &PartTerms::Term::index);
    }
    return parts;
  }

  const BlockStore& store_;
  const Structure& structure_;
  const BoxHierarchy& boxes_;
  double cutoff_;
  bool is_local_;
  std::vector<std::vector<double>> scales_;  ///< of each function of each component
  std::vector<Leaf> leaves_;
  std::unique_ptr<KeptBlocks<Real>> blocks_;
};

}  // namespace ninefold
