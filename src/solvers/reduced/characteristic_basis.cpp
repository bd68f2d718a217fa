#include "solvers/reduced/characteristic_basis.hpp"

#include <numeric>
#include <span>

#include "core/stacked_product.hpp"
#include "lattice/part_runs.hpp"
#include "lattice/walls.hpp"
#include "solvers/reduced/gap_modes.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {
namespace {

/// A combination of functions: `shape` for a current of 1, which is the sum of `measure` times
/// theirs. Those that are fixed before the rest of a component, the modes of its walls and the
/// functions of its delta gaps, are its anchors.
struct Combination {
  std::vector<int> functions;
  std::vector<double> shape, measure;
};

/// Modes from fewer samples than this for each would not hold others like them.
constexpr Index samples_per_mode = 3;

/// The eigenvectors of a^T a, the weakest first.
RealMatrix principal_axes(const RealMatrix& a) {
  RealMatrix gram(a.cols(), a.cols());
  add_gram(a, gram.view());
  return symmetric_eigenpairs(std::move(gram)).vectors;
}

/// How many of the axes, which rise in strength, can go; `losses` are then each group's, squared.
Index count_weak(const RealMatrix& coordinates, Index group, double bound,
                 std::vector<double>& losses) {
  losses.assign(coordinates.rows() / group, 0);
  for (Index axis = 0; axis < coordinates.cols(); ++axis) {
    for (Index row = 0; row < coordinates.rows(); ++row) {
      losses[row / group] += square(coordinates(row, axis));
    }
    if (std::ranges::max(losses) > square(bound)) return axis;
  }
  return coordinates.cols();
}

/// Few orthonormal columns q, the strongest first, such that samples - samples q q^T has a norm of
/// at most `bound` in every `group` consecutive rows. They are not the least-squares choice, which
/// would neglect a rare kind of group such as a corner cell. Where the samples are too few to stand
/// for others like them, the columns are a full set.
RealMatrix covering_modes(const RealMatrix& samples, Index group, double bound) {
  const Index size = samples.cols();
  if (size == 0) return {};
  RealMatrix weighted = samples, best;
  std::vector<double> losses;
  for (int pass = 0; pass < 3; ++pass) {
    const RealMatrix axes = principal_axes(weighted);
    Index kept =
        size - count_weak(product<double>(samples, Op::none, axes, Op::none), group, bound, losses);
    if (samples_per_mode * kept > samples.rows()) kept = size;
    if (pass == 0 || kept < best.cols()) {
      best = RealMatrix(size, kept);
      for (Index i = 0; i < kept; ++i) std::copy_n(axes.column(size - 1 - i), size, best.column(i));
    }
    if (kept == 0 || kept == size) break;
    // The groups that fare worst count for more the next time.
    const double mean = std::reduce(losses.begin(), losses.end()) / std::ssize(losses);
    for (double& loss : losses) loss = std::sqrt(std::max(1.0, loss / mean));
    for (Index col = 0; col < size; ++col) {
      for (Index row = 0; row < samples.rows(); ++row) weighted(row, col) *= losses[row / group];
    }
  }
  return best;
}

/// Each part's coefficients times op of its component's map, for two structures with the same
/// parts.
Matrix map_parts(const Structure& from, ConstMatrixView vectors,
                 const std::vector<RealMatrix>& maps, Op op, const Structure& to) {
  Matrix result(vectors.rows, to.coefficients());
  const std::vector<Index> sources = first_coefficients(from), targets = first_coefficients(to);
  for_part_runs(from, vectors.rows, [&](const PartRun& run) {
    multiply_stacked<Complex>({vectors, run.of(sources)}, maps[run.component], op, false,
                              {result.view(), run.of(targets)});
  });
  return result;
}

}  // namespace

class CharacteristicBasis::Builder {
 public:
  Builder(CharacteristicBasis& owner, const System& system, const Samples& samples, double accuracy,
          double loop_strength)
      : owner_(owner),
        full_(system.structure()),
        store_(system.store()),
        sampled_(samples.excerpt != nullptr ? samples.excerpt->structure : full_),
        excerpt_(samples.excerpt),
        samples_(as_real(samples.currents)),
        damping_(tuning::inner_damping * loop_strength),
        in_gap_(gap_functions(full_)),
        gap_modes_(full_),
        anchors_(full_.components.size()) {
    bound_ = accuracy * mean_part_norm();

    for (std::size_t c = 0; c < anchors_.size(); ++c) {
      for (int f = 0; f < full_.components[c].basis.whole_count; ++f) {
        if (in_gap_[c][f]) anchors_[c].push_back({{f}, {1}, {1}});
      }
    }
    std::vector<Index> whole_anchors;
    whole_anchors.reserve(anchors_.size());
    for (const auto& anchors : anchors_) whole_anchors.push_back(std::ssize(anchors));
    for (const Wall& wall : find_walls(full_)) add_wall(wall);

    owner.bases_.resize(anchors_.size());
    owner.measures_.resize(anchors_.size());
    owner.amplitudes_.resize(anchors_.size());
    std::vector<double> work;
    work.reserve(anchors_.size());
    // By size and not by its cube, since a search for eigenvalues gains little from threads.
    for (const Component& component : full_.components) work.push_back(component.size());
    parallel_jobs(work, [&](Index c) { fit_component(c); });
    assemble(whole_anchors);
  }

 private:
  /// The root mean square over the parts of their CurrentNorm, of all samples together.
  [[nodiscard]] double mean_part_norm() const {
    double sum = 0;
    for (const Part& part : sampled_.parts) {
      for (Index col = part.first; const double scale : store_.scales(part.component)) {
        for (Index i = 0; i < samples_.rows; ++i) sum += square(samples_(i, col) / scale);
        ++col;
      }
    }
    return std::sqrt(sum / std::max(sampled_.parts.size(), sampled_.ports.size()));
  }

  /// A wall's meetings of which there are samples, with the parts of the sampled structure.
  [[nodiscard]] auto sampled_meetings(const Wall& wall) const {
    auto meetings = wall.meetings;
    if (excerpt_ == nullptr) return meetings;
    for (auto& meeting : meetings) {
      for (Wall::Member& member : meeting) member.part = excerpt_->part_map[member.part];
    }
    std::erase_if(meetings, [](const auto& meeting) {
      return std::ranges::count(meeting, Excerpt::dropped, &Wall::Member::part) > 0;
    });
    return meetings;
  }

  /// The samples of a function in one sampled part, real and imaginary parts apart.
  void add_samples(int part, int function, double factor, double* to) const {
    const double* from = samples_.column(sampled_.parts[part].first + function);
    for (Index i = 0; i < samples_.rows; ++i) to[i] += factor * from[i];
  }

  void add_wall(const Wall& wall) {
    const Index edges = wall.edges();
    std::vector<double> roots(edges, 1);  // of the weights
    RealMatrix modes(1, 1);
    modes(0, 0) = 1;
    if (!wall.is_gap) {
      const auto meetings = sampled_meetings(wall);
      RealMatrix samples(samples_.rows * std::ssize(meetings), edges);
      for (Index edge = 0; edge < edges; ++edge) {
        roots[edge] = 0;
        for (const Wall::Side& side : wall.sides) {
          roots[edge] =
              std::max(roots[edge], 1 / store_.scales(side.component)[side.functions[edge]]);
        }
        for (Index row = 0; const auto& meeting : meetings) {
          // Where more than two halves meet, a mixture of them stands for all.
          for (double share = 1; const auto& [part, side] : std::span(meeting).subspan(1)) {
            add_samples(part, wall.sides[side].functions[edge], share * roots[edge],
                        &samples(row, edge));
            share *= -0.7;
          }
          row += samples_.rows;
        }
      }
      modes = covering_modes(samples, samples_.rows, tuning::wall_accuracy * bound_);
    }

    std::vector<Index> firsts;
    for (const Wall::Side& side : wall.sides) {
      firsts.push_back(std::ssize(anchors_[side.component]));
      for (Index mode = 0; mode < modes.cols(); ++mode) {
        Combination& anchor = anchors_[side.component].emplace_back(Combination{side.functions});
        for (Index edge = 0; edge < edges; ++edge) {
          anchor.shape.push_back(modes(edge, mode) / roots[edge]);
          anchor.measure.push_back(modes(edge, mode) * roots[edge]);
        }
      }
    }
    for (const auto& meeting : wall.meetings) {
      for (Index mode = 0; mode < modes.cols(); ++mode) {
        auto& joint = joints_.emplace_back();
        for (const auto& [part, side] : meeting) joint.emplace_back(part, firsts[side] + mode);
      }
    }
  }

  /// The samples of a component's parts, one part below the other: a column for each measure.
  [[nodiscard]] RealMatrix samples_of(const Component& component,
                                      std::span<const Combination> measures) const {
    RealMatrix samples(samples_.rows * component.part_count, std::ssize(measures));
    parallel_for(samples.cols(), [&](Index col) {
      for (int i = 0; i < component.part_count; ++i) {
        for (std::size_t term = 0; term < measures[col].functions.size(); ++term) {
          add_samples(component.first_part + i, measures[col].functions[term],
                      measures[col].measure[term], &samples(i * samples_.rows, col));
        }
      }
    });
    return samples;
  }

  /// Im Z of a part alone, between the shapes.
  [[nodiscard]] RealMatrix reactance(int c, std::span<const Combination> rows,
                                     std::span<const Combination> inner) const {
    const Matrix& self = store_.whole({c, c});
    RealMatrix result(std::ssize(rows), std::ssize(inner));
    for (Index j = 0; j < result.cols(); ++j) {
      for (Index i = 0; i < result.rows(); ++i) {
        for (std::size_t term = 0; term < rows[i].functions.size(); ++term) {
          result(i, j) += rows[i].shape[term] * inner[j].shape[0] *
                          self(rows[i].functions[term], inner[j].functions[0]).imag();
        }
      }
    }
    return result;
  }

  /// Modes that mixed capacitive and inductive currents would resonate by chance, and so would
  /// anchors that left their charge at the wall. So each anchor takes along the inner currents that
  /// it induces in a part alone, and the rest have modes for each sign of the reactance.
  void fit_component(int c) {
    const Component& component = sampled_.components[c];
    const std::vector<double>& scales = store_.scales(c);
    const std::vector<Combination>& anchors = anchors_[c];
    std::vector<Combination> inner;
    for (int f = 0; f < component.basis.whole_count; ++f) {
      if (!in_gap_[c][f]) inner.push_back({{f}, {scales[f]}, {1 / scales[f]}});
    }
    const Index size = std::ssize(inner);

    // All that follows is in the axes of the inner reactance.
    const auto [values, axes] = symmetric_eigenpairs(reactance(c, inner, inner));
    RealMatrix induced = product<double>(reactance(c, anchors, inner), Op::none, axes, Op::none);
    for (Index j = 0; j < size; ++j) {
      for (Index a = 0; a < induced.rows(); ++a)
        induced(a, j) *= -values[j] / (square(values[j]) + square(damping_));
    }
    const RealMatrix fixed = samples_of(component, anchors);
    RealMatrix rest = product<double>(samples_of(component, inner), Op::none, axes, Op::none);
    multiply<double>(-1, fixed, Op::none, induced, Op::none, 1, rest.view());

    RealMatrix modes(size, size + induced.rows());
    Index count = 0;
    const Index capacitive = std::ranges::lower_bound(values, 0.0) - values.begin();
    for (const auto& [first, width] :
         {std::pair(Index{0}, capacitive), {capacitive, size - capacitive}}) {
      const RealMatrix some = covering_modes(RealMatrix(rest.view().columns(first, width)),
                                             samples_.rows, std::sqrt(0.5) * bound_);
      copy(some.view(), modes.view().block(first, count, width, some.cols()));
      count += some.cols();
    }
    transpose(induced.view(), modes.view().columns(count, induced.rows()));

    std::vector<double>& amplitudes = owner_.amplitudes_[c];
    amplitudes =
        column_norms(product<double>(rest, Op::none, modes.view().columns(0, count), Op::none));
    std::ranges::copy(column_norms(fixed), std::back_inserter(amplitudes));
    for (double& amplitude : amplitudes) amplitude /= std::sqrt(fixed.rows() / 2.0);

    set_basis(
        c, inner,
        product<double>(axes, Op::none, modes.view().columns(0, std::ssize(amplitudes)), Op::none));
  }

  /// From the inner currents of the modes, which are orthonormal, and of the anchors.
  void set_basis(int c, const std::vector<Combination>& inner, const RealMatrix& shapes) {
    const Index modes = shapes.cols() - std::ssize(anchors_[c]);
    RealMatrix basis(full_.components[c].size(), shapes.cols()), measure = basis;
    for (Index j = 0; j < shapes.rows(); ++j) {
      for (Index col = 0; col < shapes.cols(); ++col) {
        basis(inner[j].functions[0], col) = inner[j].shape[0] * shapes(j, col);
        if (col < modes) measure(inner[j].functions[0], col) = inner[j].measure[0] * shapes(j, col);
      }
    }
    const RealMatrix brought =
        product<double>(basis, Op::transpose, measure.view().columns(0, modes), Op::none);
    for (Index col = modes; const Combination& anchor : anchors_[c]) {
      for (std::size_t term = 0; term < anchor.functions.size(); ++term) {
        const int f = anchor.functions[term];
        basis(f, col) = anchor.shape[term];
        measure(f, col) = anchor.measure[term];
        for (Index mode = 0; mode < modes; ++mode)
          measure(f, mode) -= anchor.measure[term] * brought(col, mode);
      }
      ++col;
    }
    gap_modes_.isolate(c, modes, basis, measure, owner_.amplitudes_[c]);
    owner_.bases_[c] = std::move(basis);
    owner_.measures_[c] = std::move(measure);
  }

  /// A component's anchors are its last functions.
  [[nodiscard]] Index coefficient_of(int part, Index anchor) const {
    const Part& reduced = owner_.structure_.parts[part];
    return reduced.first + owner_.bases_[reduced.component].cols() -
           std::ssize(anchors_[reduced.component]) + anchor;
  }

  void assemble(const std::vector<Index>& whole_anchors) {
    Structure& reduced = owner_.structure_ = full_;
    for (std::size_t c = 0; c < anchors_.size(); ++c) {
      Component& component = reduced.components[c];
      component.mesh = {};
      component.basis = {};
      component.basis.functions.assign(owner_.bases_[c].cols(), {});
      component.basis.whole_count =
          static_cast<int>(component.size() - std::ssize(anchors_[c]) + whole_anchors[c]);
    }
    reduced.number_coefficients();
    reduced.dofs.joints.clear();
    for (const auto& members : joints_) {
      auto& joint = reduced.dofs.joints.emplace_back();
      for (const auto& [part, anchor] : members) joint.push_back(coefficient_of(part, anchor));
      std::ranges::sort(joint);
    }
    for (auto* gaps : {&reduced.ports, &reduced.loads}) {
      for (Gap& gap : *gaps) {
        if (gap.length_m > 0) {
          gap.terms = gap_modes_.terms_in(reduced, gap);
          continue;
        }
        for (GapTerm& term : gap.terms) {
          const auto [part, component, function] = full_.locate(term.coefficient);
          const auto& anchors = anchors_[component];
          const std::vector own{function};
          term.coefficient = coefficient_of(
              part, std::ranges::find(anchors, own, &Combination::functions) - anchors.begin());
        }
      }
    }
  }

  CharacteristicBasis& owner_;
  const Structure& full_;
  const BlockStore& store_;
  const Structure& sampled_;
  const Excerpt* excerpt_;
  View<const double> samples_;
  double damping_;    ///< of the inner currents that resonate in a part alone
  double bound_ = 0;  ///< on what a part may lose of all samples
  std::vector<std::vector<bool>> in_gap_;
  GapModes gap_modes_;
  std::vector<std::vector<Combination>> anchors_;           ///< of each component, whole ones first
  std::vector<std::vector<std::pair<int, Index>>> joints_;  ///< parts and their anchors
};

CharacteristicBasis::CharacteristicBasis(const System& full, const Samples& samples,
                                         double accuracy, double loop_strength)
    : full_(&full.structure()) {
  const Builder builder(*this, full, samples, accuracy, loop_strength);
}

Matrix CharacteristicBasis::expand(ConstMatrixView reduced) const {
  return map_parts(structure_, reduced, bases_, Op::transpose, *full_);
}

Matrix CharacteristicBasis::reduce(ConstMatrixView full,
                                   const std::vector<RealMatrix>& maps) const {
  return map_parts(*full_, full, maps, Op::none, structure_);
}

}  // namespace ninefold
