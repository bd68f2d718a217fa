#include "strategy/cost_model.hpp"

#include "core/machine.hpp"
#include "solvers/exact/slabs.hpp"
#include "solvers/iterative/iteration.hpp"
#include "solvers/skeleton/box_hierarchy.hpp"
#include "strategy/sample_drives.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {
namespace {

using namespace tuning;

constexpr double entry_bytes = sizeof(Complex);

double digits(double cutoff) { return -std::log10(cutoff); }

/// The functions that a part keeps for its coupling to all others, at a cut-off over the loop
/// strength.
double leaf_rank(const Component& component, double cutoff) {
  const double size = component.size();
  return std::min({size, leaf_share * digits(cutoff) * size,
                   leaf_root * (digits(cutoff) + 0.5) * std::sqrt(size)});
}

/// What the blocks and the product with them take.
struct BlockCost {
  double fill = 0, product = 0;
  double store_bytes = 0, spectra_bytes = 0;
  double kept_entries = 0;  ///< of all blocks, between the functions that single parts keep
  double grid_columns = 0;  ///< of the largest transformed vector
  double tier_columns = 0;
};

BlockCost block_cost(const Structure& structure, double k, const Settings& settings) {
  struct Tally {
    double blocks = 0;
    Site reach;  ///< the largest step along each axis
  };
  const double compression = settings.fill.compression,
               cutoff = settings.skeleton.cutoff / settings.loop_strength;
  std::map<std::tuple<int, int, int>, Tally> tallies;
  BlockCost cost;
  const double pair_cost = pair_flops * (structure.stack.bodies.empty() ? 1 : body_pairs) *
                           (!structure.stack.layers.empty() ? layered_pairs
                            : structure.stack.has_ground    ? 2
                                                            : 1) *
                           square(std::max(1.0, digits(settings.fill.quadrature) - 2.5));
  const Grouping grouping(structure, takes_factored(compression));
  const Structure& groups = grouping.structure();
  const auto components_of = [&](int tier) -> const std::vector<Component>& {
    return (tier == 0 ? structure : groups).components;
  };
  const auto tally_up = [&](const Coupling& coupling, int tier) {
    const auto& components = components_of(tier);
    Tally& tally = tallies[{coupling.row, coupling.column, tier}];
    const Site step =
        coupling.offset + components[coupling.column].lower - components[coupling.row].lower;
    tally.blocks += 1;
    tally.reach = {std::max(tally.reach.x, std::abs(step.x)),
                   std::max(tally.reach.y, std::abs(step.y))};
  };
  const auto tier_in_groups = [&](const Coupling& coupling) {
    return compression > 0 ? tier_of(groups, coupling) : 0;
  };
  for_each_coupling(structure, [&](const Coupling& coupling) {
    cost.kept_entries += leaf_rank(structure.components[coupling.row], cutoff) *
                         leaf_rank(structure.components[coupling.column], cutoff);
    if (tier_in_groups(grouping.coupling_of(coupling)) == 0) tally_up(coupling, 0);
  });
  for_each_coupling(groups, [&](const Coupling& coupling) {
    if (const int tier = tier_in_groups(coupling); tier > 0) tally_up(coupling, tier);
  });

  const double precision = settings.products.single_precision ? 0.5 : 1;
  std::array<std::vector<double>, tier_count> grids;
  grids.fill(std::vector<double>(structure.components.size()));
  for (const auto& [key, tally] : tallies) {
    const auto [row_index, column_index, tier] = key;
    const Component &row = components_of(tier)[row_index],
                    &column = components_of(tier)[column_index];
    const auto channels = [&](const Component& component) {
      return tier_rank(component, tier, k, settings);
    };
    const double entries = channels(row) * channels(column), share = &row == &column ? 0.5 : 1;
    const double blocks = tally.blocks - (share < 1 && tier == 0 ? 0.5 : 0);
    const double integration = pair_cost * row.mesh.triangles.size() * column.mesh.triangles.size();
    if (tier == 0) {
      cost.fill += blocks * integration;
    } else if (takes_factored(compression)) {
      cost.fill += integration + core_flops * blocks * entries;
    } else {
      cost.fill += (blocks + 8) * (integration + 6 * row.size() * column.size() * channels(column));
    }
    cost.store_bytes += entry_bytes * tally.blocks * entries;

    // A block serves each part of the rarer component at most once; an FFT needs one for each bin.
    double bins = 1;
    for (const int axis : {0, 1}) {
      const int longer = std::max(row.extent[axis], column.extent[axis]);
      const int shorter = std::min(row.extent[axis], column.extent[axis]);
      bins *= shorter == 1 ? longer : 1.04 * (longer + std::min(tally.reach[axis], shorter));
    }
    const double direct = 2 * blocks * std::min(row.part_count, column.part_count);
    const double transformed = 2 * share * bins;
    const bool transforms =
        (direct - transformed) * settings.products.count > spectrum_products * bins &&
        !has_dear_spectra(share * bins * entries, direct / transformed, settings.products.count);
    cost.product += 8 * precision * entries * (transforms ? transformed : direct);
    if (!transforms && precision < 1)
      cost.spectra_bytes += precision * entry_bytes * tally.blocks * entries;
    if (!transforms) continue;
    cost.spectra_bytes += precision * entry_bytes * share * bins * entries;
    if (!row.is_cell() || !column.is_cell()) continue;
    grids[tier][row_index] = std::max(grids[tier][row_index], bins * channels(row));
    grids[tier][column_index] = std::max(grids[tier][column_index], bins * channels(column));
  }
  for (const auto& columns : grids) {
    double sum = 0;
    for (const double count : columns) sum += count;
    cost.grid_columns = std::max(cost.grid_columns, precision * sum);
    cost.product += fft_flops * sum;
  }
  for (const Component& component : structure.components) {
    cost.fill += triangle_flops * (compression > 0 ? 1 : uncompressed_share) *
                 component.mesh.triangles.size();
    for (int tier = 0; tier < (compression > 0 ? tier_count : 1); ++tier) {
      const double columns =
          precision * tier_rank(component, tier, k, settings) * component.part_count;
      cost.tier_columns += columns;
      cost.product += columns * (tier == 0 ? copy_flops : 8 * component.size());
    }
  }
  cost.product *= product_overhead;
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
double add_skeleton(Cost& cost, const Structure& structure, const Settings& settings) {
  const BoxHierarchy boxes(structure);
  const double precision = settings.skeleton.single_precision ? 0.5 : 1,
               cutoff = settings.skeleton.cutoff / settings.loop_strength;
  std::vector<double> kept, level_entries(boxes.kinds().back().height + 1);
  double largest = 0;
  for (const BoxHierarchy::Kind& kind : boxes.kinds()) {
    const Component& first =
        structure.component_of(structure.parts[boxes.parts(kind, kind.starts.front()).front()]);
    const bool is_leaf = kind.children.empty();
    const double n = is_leaf ? first.size() : kept[kind.children[0]] + kept[kind.children[1]];
    const double exposed =
        exposed_rank(structure, boxes, kind, cutoff * loosening(kind.part_count));
    const double k = exposed < 0 ? 0
                     : is_leaf   ? leaf_rank(first, cutoff)
                                 : std::min(n, exposed_share * exposed + inner_share * n);
    const double r = n - k;
    kept.push_back(k);
    cost.factorisation +=
        10 * r * r * r + 14 * k * r * r + 10 * k * k * r + box_entry_flops * n * n;
    if (exposed >= 0) cost.factorisation += 4 * n * n * n;
    cost.step += kind.starts.size() *
                 (sweep_overhead * precision * (8 * r * r + 24 * k * r) + sweep_flops * n);
    cost.solving_bytes += precision * entry_bytes * (r * r + 1.5 * k * r);
    level_entries[kind.height] += k * k;
    largest = std::max(largest, n);
  }
  return entry_bytes * passing_copies *
         (std::ranges::max(level_entries) + square(largest) * std::min(thread_count(), 4));
}

}  // namespace

double tier_rank(const Component& component, int tier, double k, const Settings& settings) {
  if (tier == 0) return component.size();
  const double rank = (tier == 1 ? near_rank * nearing(component) : far_rank) *
                      digits(settings.fill.compression / settings.loop_strength) *
                      (1 + rank_per_radian * (k * norm(component.bounds.size()) - 6));
  return std::min(0.5 * component.size(), rank);
}

Forecast Cost::forecast(Method method, Index excitations, double memory_bytes) const {
  const double rows = std::max<Index>(excitations, 1);
  const double most = std::clamp(std::floor((memory_bytes - solving_bytes) / row_bytes), 1.0,
                                 static_cast<double>(best_batch));
  const double batches = std::ceil(rows / most), batch = std::ceil(rows / batches);
  // Each batch, and the trial before them, reads all blocks and factors from memory.
  const double trial = 3;
  return {
      method, fill + factorisation + step * (steps * rows + batch_rows * (steps * batches + trial)),
      std::max(factorising_bytes, solving_bytes + batch * row_bytes), static_cast<Index>(batch)};
}

Cost estimate_cost(const Structure& structure, double frequency_hz, Method method,
                   const Settings& settings) {
  const bool is_exact = method == Method::dense || method == Method::rybicki;
  const double steps = method == Method::gmres
                           ? gmres_steps + gmres_steps_per_side * std::sqrt(structure.parts.size())
                       : is_exact ? 1
                                  : direct_steps;
  const BlockCost blocks = block_cost(structure, wavenumber(frequency_hz), settings);
  const double n = structure.unknowns(), columns = structure.coefficients();
  Cost cost{.fill = blocks.fill,
            .step = is_exact ? 0 : blocks.product,
            .steps = steps,
            .store_bytes = blocks.store_bytes,
            .spectra_bytes = blocks.spectra_bytes};
  cost.solving_bytes = program_bytes + 100 * columns + blocks.store_bytes;
  double passing_bytes = 0;
  if (method == Method::dense) {
    cost.factorisation = lu_flops * n * n * n + entry_flops * n * n;
    cost.step += 9 * n * n;
    cost.solving_bytes += entry_bytes * n * n;
  } else if (method == Method::rybicki) {
    const SlabShape shape = estimate_slabs(structure);
    cost.factorisation = levinson_overhead * shape.flops();
    cost.step += levinson_solve_overhead * shape.solve_flops();
    cost.solving_bytes += shape.bytes();
  } else {
    const double precision = settings.skeleton.single_precision ? 0.5 : 1;
    passing_bytes =
        add_skeleton(cost, structure, settings) + precision * entry_bytes * blocks.kept_entries;
    cost.factorisation += entry_flops * blocks.kept_entries;
  }
  cost.factorising_bytes = cost.solving_bytes + passing_bytes;
  cost.solving_bytes += blocks.spectra_bytes;
  const double vectors = method == Method::gmres ? gmres_restart + 3 : 4;
  cost.row_bytes =
      entry_bytes * (vectors * columns + 2 * (blocks.grid_columns + blocks.tier_columns));
  cost.best_batch = method == Method::gmres ? gmres_batch : direct_batch;
  // The trial solves a few rows at once, whatever the batch.
  cost.solving_bytes += 2 * cost.row_bytes / (method == Method::gmres ? 4 : 1);
  return cost;
}

Forecast reduced_forecast(const Structure& structure, double frequency_hz, const Settings& settings,
                          Index ports, Index waves, double memory_bytes,
                          std::optional<double> excerpt_share) {
  const Index rows = SampleDrives(structure).rows(), excitations = ports + waves;
  Cost full = estimate_cost(structure, frequency_hz, Method::gmres, settings);
  full.best_batch = rows;
  const Forecast samples = full.forecast(Method::gmres, rows, Bounds::infinity);

  const double precision = settings.reduced_products(0).single_precision ? 0.5 : 1;
  Cost reduced{.fill = samples.flops,
               .factorisation = reduced_factorisation * full.factorisation,
               .steps = reduced_steps,
               .best_batch = reduced_batch};
  double columns = 0, entries = 0;
  for (const Component& component : structure.components) {
    const double size =
        std::min<double>(component.size(), basis_functions * digits(settings.reduced.accuracy));
    columns += size * component.part_count;
    entries += square(size) * component.part_count;
  }
  reduced.step =
      reduced_entry_flops * precision * entries + expansion_flops * structure.coefficients();
  reduced.solving_bytes = entry_bytes * entries * (3 + reduced_copies * precision);
  reduced.factorising_bytes =
      std::max(samples.bytes, full.store_bytes + 1.5 * reduced.solving_bytes);
  if (excerpt_share) {
    // The excerpt costs its share for more rows; the check takes a few products and vectors.
    const double checks = rows - SampleDrives(structure).fitting;
    reduced.fill = full.fill + excerpt_overhead * *excerpt_share * samples.flops +
                   5 * full.step * (checks + batch_rows);
    if (excitations == ports) {
      reduced.factorising_bytes = std::max(
          full.store_bytes + 1.5 * reduced.solving_bytes,
          full.store_bytes + (settings.reduced.rounding > 0 ? 0.5 : 1) * full.spectra_bytes +
              reduced.solving_bytes + checks * full.row_bytes / 2);
    }
  }
  reduced.row_bytes = entry_bytes * (full_vectors * structure.coefficients() +
                                     (3 + reduced_vectors * precision) * columns);
  Forecast result = reduced.forecast(Method::direct, ports, memory_bytes);
  if (excitations > ports)
    result.flops += full.forecast(Method::gmres, excitations - ports, memory_bytes).flops;
  result.wave_batch = full.forecast(Method::gmres, waves, memory_bytes).batch;
  result.route = excerpt_share ? Route::excerpt_basis : Route::sampled_basis;
  return result;
}

double memory_limit(const SolverOptions& options) {
  const double available = available_memory_bytes();
  return options.memory_bytes > 0 ? std::min(options.memory_bytes, available) : available;
}

}  // namespace ninefold
