#include "physics/fields/layered_field.hpp"

#include "tuning/field_model.hpp"

namespace ninefold {

using namespace layered;

double LayeredField::Ladder::steps_to(double height) const {
  return tuning::field_nodes_per_log * std::asinh((height - z) / finest_m) + per_m * (height - z);
}

Heights LayeredField::Ladder::place_nodes(const Stratum& stratum) {
  if (stratum.is_flat()) return {stratum.region, {stratum.low}};
  first = steps_to(stratum.low);
  const double steps = steps_to(stratum.high) - first;
  nodes = std::max(Stencil::most, static_cast<int>(steps) + 2);
  scale = (nodes - 1) / steps;
  return {stratum.region, heights_at_steps(stratum.low, stratum.high, nodes, [&](double height) {
            return scale * (steps_to(height) - first);
          })};
}

LayeredField::LayeredField(const Strata& strata, double k, double z, Range range) {
  const Regions& regions = strata.regions();
  const double per_m = tuning::field_nodes_per_radian * k * regions.most_index;
  const double first_m = std::max(range.nearest_m / 20, range.least_m / 2);
  scale_ = {1 / first_m, tuning::field_nodes_per_log, per_m * first_m};
  const std::vector<double> distances = scale_.nodes_to(std::max(range.most_m, 2 * first_m));
  distances_ = static_cast<int>(distances.size());

  // The two heights share a path of integration, so their difference has little of its error.
  const Regions::Region& region = regions[regions.at(z)];
  const double step_m =
      std::min({range.nearest_m / 100, 1e-2 / per_m, z - region.low, region.high - z});
  std::vector<HeightPair> pairs;
  for (int stratum = 0; stratum < strata.size(); ++stratum) {
    ladders_.push_back({z, std::max(range.nearest_m, range.least_m), per_m});
    const Heights sources = ladders_.back().place_nodes(strata[stratum]);
    for (const double height : {z - step_m, z + step_m})
      pairs.push_back({{regions.at(z), {height}}, sources});
  }
  const std::vector<Matrix> integrals =
      sommerfeld_integrals(regions, k, pairs, distances, tuning::field_integral_accuracy);
  for (int stratum = 0; stratum < strata.size(); ++stratum)
    tabulate(stratum, integrals[2 * stratum], integrals[2 * stratum + 1], step_m, distances);
}

void LayeredField::tabulate(int stratum, const Matrix& below, const Matrix& above, double step_m,
                            std::span<const double> distances) {
  const Index heights = ladders_[stratum].nodes;
  std::vector<Node>& table = tables_.emplace_back(distances_ * heights);
  for (int node = 0; node < distances_; ++node) {
    for (Index row = 0; row < below.rows(); ++row) {
      Node& own = table[node * heights + row / kernel_count];
      own.plain[row % kernel_count] = (above(row, node) + below(row, node)) / 2.0;
      own.by_height[row % kernel_count] = (above(row, node) - below(row, node)) / (2 * step_m);
    }
  }
  constexpr double nudge = 1e-3;  // of a node's spacing, to each side
  for (int node = 0; node < distances_; ++node) {
    const double per_m = scale_.per_log / distances[node] + scale_.per_ratio * scale_.per_least;
    for (const double side : {-nudge, nudge}) {
      const Stencil along = Stencil::at(node + side, distances_);
      for (Index row = 0; row < below.rows(); ++row) {
        const Index height = row / kernel_count, kernel = row % kernel_count;
        for (int i = 0; i < along.count; ++i) {
          table[node * heights + height].by_distance[kernel] +=
              per_m / (2 * side) * along.weights[i] *
              table[(along.first + i) * heights + height].plain[kernel];
        }
      }
    }
  }
}

void LayeredField::add(int stratum, double source_z, Vec3 way,
                       std::span<const CurrentElement> elements, FieldSums* sums) const {
  const Ladder& ladder = ladders_[stratum];
  const double distance = norm({way.x, way.y, 0});
  const Stencil along = Stencil::at(scale_.position(distance), distances_);
  const Stencil across =
      ladder.nodes == 1
          ? Stencil()
          : Stencil::at(ladder.scale * (ladder.steps_to(source_z) - ladder.first), ladder.nodes);
  Node at{};
  auto& [plain, by_distance, by_height] = at;
  for (int i = 0; i < along.count; ++i) {
    const Node* node = &tables_[stratum][(along.first + i) * ladder.nodes + across.first];
    for (int j = 0; j < across.count; ++j, ++node) {
      const double weight = along.weights[i] * across.weights[j];
#pragma GCC unroll 5
      for (int kernel = 0; kernel < kernel_count; ++kernel) {
        plain[kernel] += weight * node->plain[kernel];
        by_distance[kernel] += weight * node->by_distance[kernel];
        by_height[kernel] += weight * node->by_height[kernel];
      }
    }
  }
  // Within the first node, a derivative by the distance is in proportion to it.
  const Vec3 outward = way / std::max(distance, 1 / scale_.per_least);
  for (const auto& [current, divergence] : elements) {
    const auto upright_of = [&](const Kernels& own) {
      return own[upright] * current[2] + own[upright_charge] * divergence;
    };
    const auto potential_of = [&](const Kernels& own) {
      return own[charges] * divergence + own[charge_upright] * current[2];
    };
    const Complex spreading = potential_of(by_distance), circling = upright_of(by_distance);
    auto& [electric, magnetic] = *sums++;
    electric[0] += plain[level] * current[0] - outward.x * spreading;
    electric[1] += plain[level] * current[1] - outward.y * spreading;
    electric[2] += upright_of(plain) - potential_of(by_height);
    magnetic[0] += outward.y * circling - by_height[level] * current[1];
    magnetic[1] += by_height[level] * current[0] - outward.x * circling;
    magnetic[2] += by_distance[level] * (outward.x * current[1] - outward.y * current[0]);
  }
}

double LayeredField::bytes() const {
  double sum = 0;
  for (const std::vector<Node>& table : tables_) sum += sizeof(Node) * table.size();
  return sum;
}

}  // namespace ninefold
