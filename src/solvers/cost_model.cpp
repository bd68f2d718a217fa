#include "solvers/cost_model.hpp"

#include "core/machine.hpp"
#include "solvers/box_hierarchy.hpp"
#include "solvers/iteration.hpp"
#include "solvers/slabs.hpp"

// The factors in this file are fitted to the runs of `make bench`.
namespace ninefold {
namespace {

constexpr double entry_bytes = sizeof(Complex);

double digits(double cutoff) { return -std::log10(cutoff); }

/// The functions that a part keeps for its coupling to all others.
double leaf_rank(const Component& component, double cutoff) {
  const double size = component.size();
  return std::min(size, 3.4 * digits(cutoff) * std::sqrt(size));
}

/// The size of a component's basis for distant blocks.
double far_rank(const Component& component, double k, double compression) {
  const double order = 0.9 * digits(compression) + 0.35 * k * norm(component.bounds.size());
  return std::min<double>(component.size(), 2 * square(order));
}

/// What the blocks and the product with them take.
struct BlockCost {
  double fill = 0, product = 0;
  double store_bytes = 0, spectra_bytes = 0;
  double kept_entries = 0;  ///< of all blocks, between the functions that single parts keep
  double grid_columns = 0;  ///< of the largest transformed vector
  double far_columns = 0;
};

BlockCost block_cost(const Structure& structure, double k, const Settings& settings,
                     double products) {
  struct Tally {
    double blocks = 0;
    Site reach;  ///< the largest step along each axis
  };
  const auto& components = structure.components;
  const double compression = settings.fill.compression;
  std::map<std::tuple<int, int, bool>, Tally> tallies;
  BlockCost cost;
  const double pair_cost = 1500 * square(std::max(1.0, digits(settings.fill.quadrature) - 2.5));
  for_each_coupling(structure, [&](const Coupling& coupling) {
    const bool far = compression > 0 && is_distant(structure, coupling);
    Tally& tally = tallies[{coupling.row, coupling.column, far}];
    const Site step =
        coupling.offset + components[coupling.column].lower - components[coupling.row].lower;
    tally.blocks += 1;
    tally.reach = {std::max(tally.reach.x, std::abs(step.x)),
                   std::max(tally.reach.y, std::abs(step.y))};
  });

  std::array<std::vector<double>, 2> grids;
  grids.fill(std::vector<double>(components.size()));
  for (const auto& [key, tally] : tallies) {
    const auto [row_index, column_index, far] = key;
    const Component &row = components[row_index], &column = components[column_index];
    const auto channels = [&, far = far](const Component& component) {
      return far ? far_rank(component, k, compression) : static_cast<double>(component.size());
    };
    const double entries = channels(row) * channels(column), share = &row == &column ? 0.5 : 1;
    const double blocks = tally.blocks - (share < 1 && !far ? 0.5 : 0);
    cost.fill += blocks * pair_cost * row.mesh.triangles.size() * column.mesh.triangles.size();
    if (far) cost.fill += 6 * blocks * row.size() * column.size() * channels(column);
    cost.store_bytes += entry_bytes * tally.blocks * entries;
    cost.kept_entries += blocks * leaf_rank(row, settings.skeleton.cutoff) *
                         leaf_rank(column, settings.skeleton.cutoff);

    // A block serves each part of the rarer component at most once; an FFT needs one for each bin.
    double bins = 1;
    for (const int axis : {0, 1}) {
      const int longer = std::max(row.extent[axis], column.extent[axis]);
      const int shorter = std::min(row.extent[axis], column.extent[axis]);
      bins *= shorter == 1 ? longer : 1.04 * (longer + std::min(tally.reach[axis], shorter));
    }
    const double direct = 2 * blocks * std::min(row.part_count, column.part_count);
    const double transformed = 2 * share * bins;
    const bool transforms = (direct - transformed) * products > 100 * bins;
    cost.product += 8 * entries * (transforms ? transformed : direct);
    if (!transforms) continue;
    cost.spectra_bytes += entry_bytes * share * bins * entries;
    if (row.place != 5 || column.place != 5) continue;
    grids[far][row_index] = std::max(grids[far][row_index], bins * channels(row));
    grids[far][column_index] = std::max(grids[far][column_index], bins * channels(column));
  }
  for (const auto& columns : grids) {
    double sum = 0;
    for (const double count : columns) sum += count;
    cost.grid_columns = std::max(cost.grid_columns, sum);
    cost.product += 1500 * sum;
  }
  for (const Component& component : components) {
    cost.fill += 3e6 * component.mesh.triangles.size();
    if (compression == 0) continue;
    cost.far_columns += far_rank(component, k, compression) * component.part_count;
    cost.product +=
        8 * far_rank(component, k, compression) * component.size() * component.part_count;
  }
  cost.product *= 1.3;
  return cost;
}

/// The sum of leaf ranks along the sides of a kind of box that face other parts, or -1 if there are
/// no other parts.
double exposed_rank(const Structure& structure, const BoxHierarchy& boxes,
                    const BoxHierarchy::Kind& kind, double cutoff) {
  if (kind.part_count == std::ssize(structure.parts)) return -1;
  const int start = kind.starts[kind.starts.size() / 2];
  double sum = 0;
  for (const int index : boxes.parts(kind, start)) {
    const Part& part = structure.parts[index];
    for (const Site step : {Site{1, 0}, Site{-1, 0}, Site{0, 1}, Site{0, -1}}) {
      const bool faces = std::ranges::any_of(structure.components, [&](const Component& other) {
        const int neighbour = other.part_at(part.site + step);
        return neighbour >= 0 && !boxes.contains(kind, start, neighbour);
      });
      if (faces) sum += leaf_rank(structure.component_of(part), cutoff);
    }
  }
  return sum;
}

/// Adds the factorisation and one use of it. Returns the bytes that it needs only for a while.
double add_skeleton(Cost& cost, const Structure& structure, const SkeletonOptions& options) {
  const BoxHierarchy boxes(structure);
  const double precision = options.single_precision ? 0.5 : 1;
  std::vector<double> kept, level_entries(boxes.kinds().back().height + 1);
  double largest = 0;
  for (const BoxHierarchy::Kind& kind : boxes.kinds()) {
    const Component& first =
        structure.component_of(structure.parts[boxes.parts(kind, kind.starts.front()).front()]);
    const bool is_leaf = kind.children.empty();
    const double n = is_leaf ? first.size() : kept[kind.children[0]] + kept[kind.children[1]];
    const double exposed = exposed_rank(structure, boxes, kind, options.cutoff);
    const double k = exposed < 0 ? 0
                     : is_leaf   ? leaf_rank(first, options.cutoff)
                                 : std::min(n, 0.29 * exposed + 0.1 * n);
    const double r = n - k;
    kept.push_back(k);
    cost.factorisation +=
        precision * (14 * r * r * r + 16 * k * r * r + 11 * k * k * r) + 2000 * n * n;
    if (exposed >= 0) cost.factorisation += 4 * n * n * n;
    cost.step += kind.starts.size() * (1.4 * precision * (8 * r * r + 24 * k * r) + 400 * n);
    cost.solving_bytes += precision * entry_bytes * (r * r + 1.5 * k * r);
    level_entries[kind.height] += k * k;
    largest = std::max(largest, n);
  }
  return entry_bytes * (precision * 2 * std::ranges::max(level_entries) +
                        (0.6 + 2 * precision) * square(largest) * std::min(thread_count(), 4));
}

}  // namespace

Forecast Cost::forecast(Method method, Index excitations, double memory_bytes) const {
  const double rows = std::max<Index>(excitations, 1);
  const double most = std::clamp(std::floor((memory_bytes - solving_bytes) / row_bytes), 1.0,
                                 static_cast<double>(best_batch));
  const double batches = std::ceil(rows / most), batch = std::ceil(rows / batches);
  // Each batch, and the trial before them, reads all blocks and factors from memory.
  const double trial = 3;
  return {method, fill + factorisation + step * (steps * rows + 12 * (steps * batches + trial)),
          std::max(factorising_bytes, solving_bytes + batch * row_bytes),
          static_cast<Index>(batch)};
}

Cost estimate_cost(const Structure& structure, double frequency_hz, Method method,
                   const Settings& settings, Index excitations) {
  const bool is_exact = method == Method::dense || method == Method::rybicki;
  const double steps = method == Method::gmres ? 11 : is_exact ? 1 : 1.5;
  const BlockCost blocks = block_cost(structure, wavenumber(frequency_hz), settings,
                                      expected_products(method, excitations));
  const double n = structure.unknowns(), columns = structure.coefficients;
  constexpr double program_bytes = 60e6;
  Cost cost{.fill = blocks.fill, .step = is_exact ? 0 : blocks.product, .steps = steps};
  cost.solving_bytes = program_bytes + 100 * columns + blocks.store_bytes;
  double passing_bytes = 0;
  if (method == Method::dense) {
    cost.factorisation = 3.3 * n * n * n + 1000 * n * n;
    cost.step += 9 * n * n;
    cost.solving_bytes += entry_bytes * n * n;
  } else if (method == Method::rybicki) {
    const SlabShape shape = estimate_slabs(structure);
    cost.factorisation = 1.3 * shape.flops();
    cost.step += 1.2 * shape.solve_flops();
    cost.solving_bytes += shape.bytes();
  } else {
    const double precision = settings.skeleton.single_precision ? 0.5 : 1;
    passing_bytes = add_skeleton(cost, structure, settings.skeleton) +
                    precision * entry_bytes * blocks.kept_entries;
    cost.factorisation += 1000 * blocks.kept_entries;
  }
  cost.factorising_bytes = cost.solving_bytes + passing_bytes;
  cost.solving_bytes += blocks.spectra_bytes;
  const double vectors = method == Method::gmres ? gmres_restart + 3 : is_exact ? 4 : 3;
  cost.row_bytes =
      entry_bytes * (vectors * columns + 2 * (blocks.grid_columns + blocks.far_columns));
  cost.best_batch = method == Method::gmres ? 8 : 64;
  // The trial solves a few rows at once, whatever the batch.
  cost.solving_bytes += 2 * cost.row_bytes / (method == Method::gmres ? 4 : 1);
  return cost;
}

double memory_limit(const SolverOptions& options) {
  const double available = available_memory_bytes();
  return options.memory_bytes > 0 ? std::min(options.memory_bytes, available) : available;
}

}  // namespace ninefold
