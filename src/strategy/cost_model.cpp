#include "strategy/cost_model.hpp"

#include <functional>

#include "core/machine.hpp"
#include "solvers/exact/slabs.hpp"
#include "solvers/iterative/iteration.hpp"
#include "solvers/skeleton/box_hierarchy.hpp"
#include "solvers/skeleton/kept_blocks.hpp"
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
  double transforms = 0;  ///< of the blocks, before the first product
  double store_bytes = 0, spectra_bytes = 0;
  double grid_columns = 0;  ///< of the largest transformed vector
  double tier_columns = 0;
};

/// How the blocks of two components multiply a vector, as Convolution would choose.
struct ProductPlan {
  double products;     ///< with a block
  double spectra = 0;  ///< the blocks that are made for it
  double bins = 0;     ///< of the transformed vector
};

/// A block serves each part of the rarer component at most once; an FFT needs one for each bin.
ProductPlan plan_product(const Component& row, const Component& column, Site reach, double blocks,
                         double entries, double rows) {
  const double share = &row == &column ? 0.5 : 1;
  std::array<double, 2> bins{}, lines{}, parts{};
  for (const int axis : {0, 1}) {
    const int longer = std::max(row.extent[axis], column.extent[axis]),
              shorter = std::min(row.extent[axis], column.extent[axis]);
    lines[axis] = std::min(2 * reach[axis] + 1, longer + shorter - 1);
    bins[axis] = shorter == 1 ? longer : 1.04 * (longer + std::min(reach[axis], shorter));
    parts[axis] = shorter;
  }
  const ProductPlan direct{2 * blocks * std::min(row.part_count, column.part_count)},
      both{2 * share * bins[0] * bins[1], share * bins[0] * bins[1], bins[0] * bins[1]};
  std::vector plans{direct};
  if (!has_dear_spectra(both.spectra * entries, direct.products / both.products, rows))
    plans.push_back(both);
  for (const int axis : {0, 1}) {
    const double spectra = share * bins[axis] * lines[1 - axis];
    if (parts[0] > 1 && parts[1] > 1)
      plans.push_back({2 * spectra * parts[1 - axis], spectra, bins[axis] * parts[1 - axis]});
  }
  return std::ranges::min(plans, {}, [&](const ProductPlan& plan) {
    return plan.products * rows + spectrum_products * plan.spectra / share;
  });
}

BlockCost block_cost(const Structure& structure, double k, const Settings& settings) {
  struct Tally {
    double blocks = 0;
    Site reach;  ///< the largest step along each axis
  };
  const double compression = settings.fill.compression;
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
    const double held = tier > 0 && compression >= single_cores_from ? 0.5 : 1;
    cost.store_bytes += held * entry_bytes * tally.blocks * entries;

    const auto [products, spectra, bins] =
        plan_product(row, column, tally.reach, blocks, entries, settings.products.count);
    cost.product += 8 * precision * entries * products;
    if (bins == 0 && precision != held)
      cost.spectra_bytes += precision * entry_bytes * tally.blocks * entries;
    if (bins == 0) continue;
    cost.spectra_bytes += precision * entry_bytes * spectra * entries;
    cost.transforms += spectrum_entry_flops * spectra * entries;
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

/// The functions of each component, and those that a single part keeps for a box of so many parts.
struct Leaves {
  std::function<double(const Component&)> size;
  std::function<double(const Component&, int parts)> rank;
};

/// The sum of leaf ranks along the sides of a kind of box that face other parts, or -1 if there are
/// no other parts.
double exposed_rank(const Structure& structure, const BoxHierarchy& boxes,
                    const BoxHierarchy::Kind& kind, const Leaves& leaves) {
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
      if (faces) sum += leaves.rank(structure.component_of(part), kind.part_count);
    }
  }
  return sum;
}

/// Of the blocks that KeptBlocks holds.
double kept_entries(const Structure& structure, const Leaves& leaves) {
  std::vector<double> ranks;
  ranks.reserve(structure.components.size());
  for (const Component& component : structure.components)
    ranks.push_back(leaves.rank(component, 1));
  double all = 0, held = 0;
  for_each_coupling(structure, [&](const Coupling& coupling) {
    const double entries = ranks[coupling.row] * ranks[coupling.column];
    all += entries;
    if (joins_common_parts(structure, coupling) || tier_of(structure, coupling) != far_tier)
      held += entries;
  });
  return std::min(all, std::max(held, most_kept_entries));
}

/// Adds the factorisation and one use of it. Returns the bytes that it needs only for a while.
double add_skeleton(Cost& cost, const Structure& structure, const Leaves& leaves,
                    double precision) {
  const BoxHierarchy boxes(structure);
  std::vector<double> kept, level_entries(boxes.kinds().back().height + 1);
  double largest = 0;
  for (const BoxHierarchy::Kind& kind : boxes.kinds()) {
    const Component& first =
        structure.component_of(structure.parts[boxes.parts(kind, kind.starts.front()).front()]);
    const bool is_leaf = kind.children.empty();
    const double n = is_leaf ? leaves.size(first) : kept[kind.children[0]] + kept[kind.children[1]];
    const double exposed = exposed_rank(structure, boxes, kind, leaves);
    const double k = exposed < 0 ? 0
                     : is_leaf   ? leaves.rank(first, 1)
                                 : std::min(n, exposed_share * exposed + inner_share * n);
    const double r = n - k;
    kept.push_back(k);
    cost.factorisation += 7 * r * r * r + 10 * k * r * r + 7 * k * k * r + box_entry_flops * n * n;
    if (exposed >= 0) cost.factorisation += 3 * n * n * n;
    cost.step += kind.starts.size() *
                 (sweep_overhead * precision * (8 * r * r + 24 * k * r) + sweep_flops * n);
    cost.factor_bytes += precision * entry_bytes * (r * r + 1.5 * k * r);
    level_entries[kind.height] += k * k;
    largest = std::max(largest, n);
  }
  const double at_once =
      std::max(square(largest), square(std::min(largest, lone_box)) * std::min(thread_count(), 4));
  const double entries = kept_entries(structure, leaves);
  cost.factorisation += entry_flops * entries;
  return entry_bytes * (precision * entries +
                        passing_copies * (precision * std::ranges::max(level_entries) + at_once));
}

/// The functions that a component's characteristic basis has.
double basis_size(const Component& component, double k, double accuracy) {
  double area = 0;
  for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t)
    area += component.mesh.triangle(t).area();
  const double per_digit =
      std::min(most_basis_functions, basis_functions + basis_per_radian * k * std::sqrt(area));
  return std::min<double>(component.size(), per_digit * digits(accuracy));
}

}  // namespace

Cost reduced_cost(const Structure& structure, double k, const Settings& settings) {
  std::map<const Component*, double> sizes;
  double columns = 0, entries = 0;
  for (const Component& component : structure.components) {
    const double size = sizes[&component] = basis_size(component, k, settings.reduced.accuracy);
    columns += size * component.part_count;
    entries += square(size) * component.part_count;
  }
  const double kept =
                   std::min(1.0, reduced_leaf_share * std::sqrt(digits(settings.reduced.cutoff))),
               precision = settings.reduced.single_precision ? 0.5 : 1,
               of_products = settings.reduced_products(0).single_precision ? 0.5 : 1;
  Cost cost{.step = reduced_entry_flops * of_products * entries,
            .steps = reduced_steps,
            .store_bytes = entry_bytes * reduced_cores * entries,
            .spectra_bytes = entry_bytes * reduced_spectra * of_products * entries,
            .best_batch = reduced_batch};
  // Weak functions count for more on a wide array.
  const double closer = std::max(
      1.0, 1 + rank_per_doubling * std::log2(std::sqrt(structure.parts.size()) / wide_side));
  const Leaves leaves{[&](const Component& own) { return sizes.at(&own); },
                      [&](const Component& own, int parts) {
                        return kept * sizes.at(&own) * (parts > 1 ? closer : 1);
                      }};
  const double passing_bytes = add_skeleton(cost, structure, leaves, precision);
  cost.factorisation += reduced_setup_flops * entries;
  cost.solving_bytes = cost.store_bytes;
  cost.factorising_bytes = cost.solving_bytes + passing_bytes;
  cost.row_bytes = entry_bytes * columns * 2.5 * std::max(precision, of_products);
  cost.rows_in_pass = pass_rows(columns);
  cost.pass_row_bytes = entry_bytes * columns * reduced_vectors * of_products;
  return cost;
}

double tier_rank(const Component& component, int tier, double k, const Settings& settings) {
  if (tier == 0) return component.size();
  const double rank = (tier == 1 ? near_rank * fineness(component, fine_functions) : far_rank) *
                      digits(settings.fill.compression / settings.loop_strength) *
                      (1 + rank_per_radian * (k * norm(component.bounds.size()) - 6));
  return std::min(0.5 * component.size(), rank);
}

Forecast Cost::forecast(Method method, Index excitations, double memory_bytes) const {
  const double rows = std::max<Index>(excitations, 1);
  const auto bytes_of = [&](double batch) {
    return solving_bytes + batch * row_bytes +
           std::min<double>(batch, rows_in_pass) * pass_row_bytes;
  };
  double most = best_batch;
  while (most > 1 && bytes_of(most) > memory_bytes) --most;
  const double batches = std::ceil(rows / most), batch = std::ceil(rows / batches);
  // Each batch, and the trial before them, reads all blocks and factors from memory.
  const double trial = 3, reading = method == Method::gmres ? gmres_batch_rows : batch_rows;
  return {method,
          fill + transforms + factorisation +
              step * (steps * rows + reading * (steps * batches + trial)),
          std::max(factorising_bytes, bytes_of(batch)), static_cast<Index>(batch)};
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
            .transforms = blocks.transforms,
            .step = is_exact ? 0 : blocks.product,
            .steps = steps,
            .product = blocks.product,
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
    const double cutoff = settings.skeleton.cutoff / settings.loop_strength;
    const Leaves leaves{&Component::size, [&](const Component& own, int parts) {
                          return leaf_rank(own, cutoff * loosening(parts));
                        }};
    passing_bytes = add_skeleton(cost, structure, leaves, precision);
    cost.solving_bytes += cost.factor_bytes;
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

double memory_limit(const SolverOptions& options) {
  const double available = available_memory_bytes();
  return options.memory_bytes > 0 ? std::min(options.memory_bytes, available) : available;
}

}  // namespace ninefold
