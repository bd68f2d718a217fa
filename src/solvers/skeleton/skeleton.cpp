#include "solvers/skeleton/skeleton.hpp"

#include <fmt/format.h>

#include <atomic>
#include <numeric>
#include <set>
#include <unordered_map>

#include "core/machine.hpp"
#include "solvers/skeleton/box_jobs.hpp"
#include "solvers/skeleton/skeleton_inverse.hpp"
#include "solvers/skeleton/skeleton_selector.hpp"

namespace ninefold {
namespace {

using Kind = BoxHierarchy::Kind;

/// An unknown of a box: one slot's function, less another's across a joint.
struct Variable {
  Slot plus, minus;
};

template <class Real>
class Factoriser {
 public:
  Factoriser(const System& system, const BoxHierarchy& boxes, const SkeletonOptions& options)
      : system_(system),
        structure_(system.structure()),
        boxes_(boxes),
        options_(options),
        selector_(system, boxes, options),
        factors_(boxes.kinds().size()),
        remainders_(boxes.kinds().size()) {
    for (const System::LoadedGap& load : system.loads()) {
      const auto parts = [&](const GapTerm& term) { return structure_.part_of(term.coefficient); };
      const auto [first, last] = std::ranges::minmax(load.gap->terms, {}, parts);
      const bool is_wide = parts(first) != parts(last);
      // Its many functions would wait for the largest boxes, and a local inverse is as good
      // without.
      if (is_wide && options.is_local) continue;
      loads_.emplace(load.gap, load);
      if (is_wide) wide_gaps_.push_back(load.gap);
    }
  }

  std::vector<BoxFactor<Real>> run(Observer& observer) && {
    const std::vector<Kind>& kinds = boxes_.kinds();
    std::vector<std::vector<int>> levels(kinds.back().height + 1);
    std::vector<int> last_use(kinds.size());
    // A skeleton grows as the perimeter; boxes at the rim, which are the largest, have less of one.
    const auto guess = [&](int kind) {
      return std::min(kinds[kind].part_count, kinds.back().part_count / 8 + 1);
    };
    double total = 0;
    for (int kind = 0; kind < std::ssize(kinds); ++kind) {
      levels[kinds[kind].height].push_back(kind);
      for (const int child : kinds[kind].children) {
        last_use[child] = std::max(last_use[child], kinds[kind].height);
      }
      total += guess(kind);
    }
    Progress progress(observer, "Factorising", total);
    for (int height = 0; height < std::ssize(levels); ++height) {
      std::vector<BoxJob> jobs;
      for (const int kind : levels[height]) jobs.push_back(job_of(kind, guess(kind)));
      run_box_jobs(jobs, options_, progress);
      for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        if (last_use[kind] <= height) remainders_[kind] = {};
      }
    }
    progress.finish();
    return std::move(factors_);
  }

 private:
  using Scalar = std::complex<Real>;

  /// Unknowns of a box and their matrix.
  struct Reduced {
    std::vector<Variable> variables;
    Dense<Scalar> matrix;
    std::vector<int> order;  ///< see `keep`
  };

  [[nodiscard]] std::span<const int> first_parts(const Kind& kind) const {
    return boxes_.parts(kind, kind.starts.front());
  }
  [[nodiscard]] int component_of(const Kind& leaf) const {
    return structure_.parts[first_parts(leaf).front()].component;
  }
  [[nodiscard]] double size_of(const Kind& kind) const {
    if (kind.children.empty()) return structure_.components[component_of(kind)].size();
    return remainders_[kind.children[0]].matrix.rows() +
           remainders_[kind.children[1]].matrix.rows();
  }

  /// The variables in the kind's first box.
  [[nodiscard]] std::vector<Unknown> located(const Kind& kind,
                                             std::span<const Variable> variables) const {
    std::vector<Unknown> unknowns;
    for (const auto& [plus, minus] : variables) {
      unknowns.push_back({plus.coefficient(structure_, first_parts(kind)),
                          minus.coefficient(structure_, first_parts(kind))});
    }
    return unknowns;
  }

  /// A part's functions, or what the children have kept.
  [[nodiscard]] std::vector<Variable> variables_of(const Kind& kind) const {
    std::vector<Variable> variables;
    for (int function = 0; kind.children.empty() && function < size_of(kind); ++function)
      variables.push_back({{0, function}});
    for (int shift = 0; const int child : kind.children) {
      for (Variable variable : remainders_[child].variables) {
        variable.plus.part += shift;
        if (variable.minus.part >= 0) variable.minus.part += shift;
        variables.push_back(variable);
      }
      shift += boxes_.kinds()[child].part_count;
    }
    return variables;
  }

  /// A part's own block, or the children's remainders with the original entries between them.
  [[nodiscard]] Dense<Scalar> assemble(const Kind& kind, std::span<const Unknown> unjoined) const {
    const auto size = static_cast<Index>(size_of(kind));
    Dense<Scalar> matrix(size, size);
    if (kind.children.empty()) {
      const int component = component_of(kind);
      copy(system_.store().whole({component, component}).view(), matrix.view());
      return matrix;
    }
    for (Index first = 0; const int child : kind.children) {
      const Dense<Scalar>& own = remainders_[child].matrix;
      parallel_copy(own.view(), matrix.view().block(first, first, own.rows(), own.rows()));
      first += own.rows();
    }
    const Index first = remainders_[kind.children[0]].matrix.rows(), second = size - first;
    const View<Scalar> between = matrix.view().block(0, first, first, second);
    selector_.add_entries_to(between, unjoined.first(first), unjoined.last(second));
    parallel_transpose(between, matrix.view().block(first, 0, second, first));
    return matrix;
  }

  /// True if, in any box of the kind, this half meets one outside.
  [[nodiscard]] bool is_open(const Kind& kind, Slot half) const {
    return std::ranges::any_of(kind.starts, [&](int start) {
      return std::ranges::any_of(
          *joint_of_[half.coefficient(structure_, boxes_.parts(kind, start))],
          [&](Index other) { return !boxes_.contains(kind, start, structure_.part_of(other)); });
    });
  }

  enum class Role { free, pinned, gone };

  /// A variable that has become its difference from another.
  struct Difference {
    Index other, first;
  };

  /// Joins the halves that meet in the box.
  std::vector<Role> join(const Kind& kind, std::span<const Unknown> unknowns,
                         std::vector<Variable>& variables, std::vector<Difference>& differences,
                         BoxFactor<Real>& factor) const {
    const Index size = std::ssize(variables);
    std::map<Index, std::vector<Index>> meetings;
    for (Index i = 0; i < size; ++i) {
      const std::vector<Index>* joint = joint_of_[unknowns[i].plus];
      if (unknowns[i].minus == Unknown::none && joint != nullptr)
        meetings[joint->front()].push_back(i);
    }
    std::vector<Role> roles(size, Role::free);
    for (const auto& [joint, members] : meetings) {
      const Index first = members.front();
      auto& joining = factor.joinings.emplace_back();
      joining.first = variables[first].plus;
      joining.open = is_open(kind, joining.first);
      roles[first] = joining.open ? Role::pinned : Role::gone;
      for (const Index other : std::span(members).subspan(1)) {
        joining.others.push_back(variables[other].plus);
        variables[other].minus = joining.first;
        differences.push_back({other, first});
      }
    }
    return roles;
  }

  /// The unknowns of a load that reaches out of the box must wait for it.
  void pin_gaps(const Kind& kind, std::span<const Variable> variables,
                std::vector<Role>& roles) const {
    std::set<std::pair<int, int>> slots;
    for (const Gap* gap : wide_gaps_) {
      for (const GapTerm& term : gap->terms) {
        const int part = structure_.part_of(term.coefficient), position = boxes_.position_of(part);
        const auto after = std::ranges::upper_bound(kind.starts, position);
        if (after == kind.starts.begin() || !boxes_.contains(kind, after[-1], part)) continue;
        const bool within = std::ranges::all_of(gap->terms, [&](const GapTerm& other) {
          return boxes_.contains(kind, after[-1], structure_.part_of(other.coefficient));
        });
        if (!within)
          slots.emplace(position - after[-1], term.coefficient - structure_.parts[part].first);
      }
    }
    for (std::size_t i = 0; i < roles.size(); ++i) {
      for (const Slot slot : {variables[i].plus, variables[i].minus}) {
        if (roles[i] == Role::free && slots.contains({slot.part, slot.function})) {
          roles[i] = Role::pinned;
        }
      }
    }
  }

  /// From `all` that is assembled: the matrix of the joined variables with the loads of the box, in
  /// this order.
  [[nodiscard]] Matrix matrix_of(const Kind& kind, Dense<Scalar> all,
                                 std::span<const Unknown> unknowns,
                                 std::span<const Difference> differences,
                                 const std::vector<int>& order) const {
    for (const auto& [other, first] : differences) {
      for (Index i = 0; i < all.rows(); ++i) all(i, other) -= all(i, first);
    }
    parallel_ranges(all.cols(), 256, [&](Index begin, Index end) {
      for (Index col = begin; col < end; ++col) {
        for (const auto& [other, first] : differences) all(other, col) -= all(first, col);
      }
    });
    std::vector<System::LoadedGap> loads;
    for (const Gap* gap : kind.gaps) {
      if (loads_.contains(gap)) loads.push_back(loads_.at(gap));
    }
    add_loads(loads, unknowns, unknowns, all.view());
    Matrix ordered(std::ssize(order), std::ssize(order));
    parallel_ranges(ordered.cols(), 64, [&](Index begin, Index end) {
      for (Index col = begin; col < end; ++col) {
        for (Index row = 0; row < ordered.rows(); ++row)
          ordered(row, col) = all(order[row], order[col]);
      }
    });
    return ordered;
  }

  [[nodiscard]] BoxJob job_of(int kind, double share) {
    return {size_of(boxes_.kinds()[kind]),
            share,
            [this, kind] { factorise(kind); },
            [this, kind] { return name_of(kind); },
            [this, kind](std::ostream& out) { write(kind, out); },
            [this, kind](std::istream& in) { read(kind, in); }};
  }

  /// The same in two processes only if the box has the same matrix, cut-off and unknowns, which
  /// another machine's rounding may change.
  [[nodiscard]] std::string name_of(int kind) const {
    const auto hash = [](const auto* data, std::size_t count) {
      return std::hash<std::string_view>()(
          {reinterpret_cast<const char*>(data), count * sizeof(*data)});
    };
    const Matrix& self = system_.store().whole({0, 0});
    const std::vector<Variable> variables = variables_of(boxes_.kinds()[kind]);
    return fmt::format("{:x}-{}-{}-{}-{:x}", hash(self.data(), self.size()), options_.cutoff,
                       sizeof(Real), kind, hash(variables.data(), variables.size()));
  }

  void write(int index, std::ostream& out) const {
    const std::vector<int>& order = remainders_[index].order;
    write_raw<int>(out, {order.data(), std::ssize(order), 1, std::ssize(order)});
    factors_[index].elimination.write(out);
    write_raw(out, remainders_[index].matrix.view());
  }

  void read(int index, std::istream& in) {
    const Dense<int> order = read_raw<int>(in);
    Elimination<Real> elimination(in);
    remainders_[index].matrix = read_raw<Scalar>(in);
    const Kind& kind = boxes_.kinds()[index];
    std::vector<Variable> variables = variables_of(kind);
    std::vector<Difference> differences;
    join(kind, located(kind, variables), variables, differences, factors_[index]);
    keep(index, variables, {order.data(), order.data() + order.size()}, std::move(elimination));
  }

  /// `order` has the joined `variables` as the elimination takes them.
  void keep(int index, const std::vector<Variable>& variables, std::vector<int> order,
            Elimination<Real> elimination) {
    BoxFactor<Real>& factor = factors_[index];
    for (const int i : order) factor.slots.push_back(variables[i].plus);
    for (const int i : std::span(order).first(elimination.kept()))
      remainders_[index].variables.push_back(variables[i]);
    remainders_[index].order = std::move(order);
    factor_bytes_ += elimination.bytes();
    if (factor_bytes_ > options_.most_held_bytes) elimination.spill(options_.spill_folder);
    factor.elimination = std::move(elimination);
  }

  void factorise(int index) {
    const Kind& kind = boxes_.kinds()[index];
    std::vector<Variable> variables = variables_of(kind);
    const std::vector<Unknown> unjoined = located(kind, variables);
    std::vector<Difference> differences;
    std::vector<Role> roles = join(kind, unjoined, variables, differences, factors_[index]);
    const std::vector<Unknown> unknowns = located(kind, variables);

    std::vector<int> free;
    Interpolation interpolation;
    if (kind.children.empty()) {
      free = selector_.free_functions(component_of(kind));
      interpolation = selector_.for_part(component_of(kind));
    } else {
      pin_gaps(kind, variables, roles);
      std::vector<Unknown> candidates;
      for (int i = 0; i < std::ssize(roles); ++i) {
        if (roles[i] != Role::free) continue;
        free.push_back(i);
        candidates.push_back(unknowns[i]);
      }
      interpolation = selector_.for_box(kind, candidates);
    }

    // The skeleton, the pinned unknowns, the redundant ones.
    std::vector<int> order;
    order.reserve(roles.size());
    for (const int i : interpolation.kept) order.push_back(free[i]);
    for (int i = 0; i < std::ssize(roles); ++i) {
      if (roles[i] != Role::gone && !std::ranges::binary_search(free, i)) order.push_back(i);
    }
    for (const int i : interpolation.dropped) order.push_back(free[i]);
    Matrix box = matrix_of(kind, assemble(kind, unjoined), unknowns, differences, order);
    keep(index, variables, std::move(order), {box, interpolation.weights});
    remainders_[index].matrix = Dense<Scalar>(box.rows(), box.cols());
    parallel_copy(box.view(), remainders_[index].matrix.view());
  }

  const System& system_;
  const Structure& structure_;
  const BoxHierarchy& boxes_;
  const SkeletonOptions& options_;
  std::atomic<double> factor_bytes_ = 0;
  SkeletonSelector<Real> selector_;
  std::vector<const std::vector<Index>*> joint_of_ = structure_.dofs.joint_table();
  std::unordered_map<const Gap*, System::LoadedGap> loads_;
  std::vector<const Gap*> wide_gaps_;  ///< loaded ones that lie in several parts
  std::vector<BoxFactor<Real>> factors_;
  std::vector<Reduced> remainders_;
};

template <class Real>
std::unique_ptr<LinearOperator> skeletonise_in(const System& system, const SkeletonOptions& options,
                                               Observer& observer) {
  BoxHierarchy boxes(system.structure());
  auto factors = Factoriser<Real>(system, boxes, options).run(observer);
  return_free_memory();
  return std::make_unique<SkeletonInverse<Real>>(system.structure(), std::move(boxes),
                                                 std::move(factors));
}

}  // namespace

std::unique_ptr<LinearOperator> skeletonise(const System& system, const SkeletonOptions& options,
                                            Observer& observer) {
  return options.single_precision ? skeletonise_in<float>(system, options, observer)
                                  : skeletonise_in<double>(system, options, observer);
}

}  // namespace ninefold
