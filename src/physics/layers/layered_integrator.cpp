#include "physics/layers/layered_integrator.hpp"

#include <map>

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "physics/block_integrator.hpp"
#include "physics/layers/grid_blocks.hpp"
#include "physics/layers/layered_pairs.hpp"
#include "physics/source_grids.hpp"
#include "tuning/layer_model.hpp"

namespace ninefold {
namespace {

/// Distant blocks from one grid on each component.
struct GridFactors final : FactoredBlocks {
  std::shared_ptr<const LayeredGreen> green;
  Lattice lattice;
  std::vector<EquivalentPoints> sets;

  [[nodiscard]] const RealMatrix& weights(int c) const override { return sets[c].weights; }

  [[nodiscard]] Matrix fields(const Coupling& coupling, View<const double> sources) const override {
    return point_fields(green->between(sets[coupling.row].points, lattice.offset(coupling.offset),
                                       sets[coupling.column].points),
                        layered_uses, sources);
  }
};

class LayeredIntegrator final : public BlockSource {
 public:
  LayeredIntegrator(const Structure& structure, double frequency_hz, double accuracy,
                    std::shared_ptr<const LayeredGreen> green)
      : BlockSource(structure, accuracy),
        frequency_hz_(frequency_hz),
        quadrature_{wavenumber(frequency_hz), accuracy, structure.tolerance_m},
        green_(std::move(green)) {
    const double most_k = structure.stack.most_index() * quadrature_.k;
    for (const Component& component : structure.components)
      prepared_.push_back(
          {{component.mesh, green_->strata(), most_k, accuracy}, CornerMap(component)});
  }

  [[nodiscard]] Matrix block(const Coupling& coupling, Progress* progress) const override {
    if (std::optional<Matrix> distant = by_grids(coupling)) {
      if (progress != nullptr) progress->advance(work(coupling));
      return std::move(*distant);
    }
    Matrix result = share_of(coupling, true, progress);
    if (coupling.is_self()) {
      add_transpose(result);
    } else if (green_->strata().size() > 1) {
      const Matrix turned = share_of(coupling.reversed(), false, progress);
      add_transposed(turned, result.view());
    }
    return result;
  }

  [[nodiscard]] double work(const Coupling& coupling) const override {
    return triangle_pairs(structure(), coupling);
  }

  /// The other structure has no metal that this one lacks, so the tables serve it too.
  [[nodiscard]] std::unique_ptr<BlockSource> on(const Structure& other,
                                                double accuracy) const override {
    return std::make_unique<LayeredIntegrator>(other, frequency_hz_, accuracy, green_);
  }

  [[nodiscard]] std::unique_ptr<FactoredBlocks> factored(std::span<const Coupling> couplings,
                                                         double fit) const override {
    for (const Coupling& coupling : couplings) {
      if (level_separation(coupling) < green_->whole_from_m()) return nullptr;
    }
    if (auto factors = grid_factors(couplings)) return factors;
    const PointKernels kernels{quadrature_.k,
                               {layered_uses.begin(), layered_uses.end()},
                               std::bind_front(&LayeredGreen::between, green_)};
    return equivalent_point_blocks(structure(), kernels, couplings, fit, accuracy());
  }

 private:
  struct Prepared {
    LayeredMesh mesh;
    CornerMap corners;
  };

  /// Seen from above.
  [[nodiscard]] double level_separation(const Coupling& coupling) const {
    Bounds row = structure().components[coupling.row].bounds.moved(
        structure().lattice.offset(coupling.offset));
    row.low.z = -Bounds::infinity;
    row.high.z = Bounds::infinity;
    return distance(row, structure().components[coupling.column].bounds);
  }

  [[nodiscard]] SourceGrids grids_of(int component, double distance_m) const {
    return {
        {&structure().components[component], 1}, green_->strata(), {}, distance_m, quadrature_.k,
        tuning::grid_accuracy * accuracy()};
  }

  /// They need no fit, as equivalent points do. Null if a grid would be large.
  [[nodiscard]] std::unique_ptr<FactoredBlocks> grid_factors(
      std::span<const Coupling> couplings) const {
    std::map<int, double> nearest_m;
    for (const Coupling& coupling : couplings) {
      const double apart_m = level_separation(coupling);
      if (apart_m <= 0) return nullptr;
      for (const int c : {coupling.row, coupling.column}) {
        double& least = nearest_m.emplace(c, apart_m).first->second;
        least = std::min(least, apart_m);
      }
    }
    for (const auto& [c, distance_m] : nearest_m) {
      if (grids_of(c, distance_m).size() > tuning::most_factor_points) return nullptr;
    }
    auto factors = std::make_unique<GridFactors>();
    factors->green = green_;
    factors->lattice = structure().lattice;
    for (int c = 0; const Component& component : structure().components) {
      factors->sets.push_back(nearest_m.contains(c)
                                  ? grids_of(c, nearest_m.at(c)).points()
                                  : EquivalentPoints{{}, RealMatrix(0, component.size())});
      ++c;
    }
    return factors;
  }

  /// A component's grids for a narrow range of distances.
  struct Distant {
    SourceGrids grids;
    std::once_flag once;
    EquivalentPoints points;

    explicit Distant(SourceGrids own) : grids(std::move(own)) {}
    void weigh() {
      std::call_once(once, [&] { points = grids.points(); });
    }
  };
  Distant& distant(int component, double distance_m) const {
    constexpr double per_octave = 4;
    const int range = static_cast<int>(std::floor(per_octave * std::log2(distance_m)));
    const std::scoped_lock lock(distant_lock_);
    auto& found = distant_[{component, range}];
    if (!found)
      found = std::make_unique<Distant>(grids_of(component, std::exp2(range / per_octave)));
    return *found;
  }

  /// A fine mesh has far more quadrature points than a distant field has detail. Nothing where the
  /// pairs of triangles are quicker.
  [[nodiscard]] std::optional<Matrix> by_grids(const Coupling& coupling) const {
    const double apart_m = level_separation(coupling);
    const Component &row = structure().components[coupling.row],
                    &column = structure().components[coupling.column];
    const double size_m = std::max(norm(row.bounds.size()), norm(column.bounds.size()));
    if (apart_m <= std::max(green_->whole_from_m(), 0.1 * size_m)) return std::nullopt;
    Distant &rows = distant(coupling.row, std::min(apart_m, 4 * size_m)),
            &columns = distant(coupling.column, std::min(apart_m, 4 * size_m));
    const double flops = grid_block_flops({rows.grids.size(), columns.grids.size()},
                                          {row.size(), column.size()}, accuracy());
    if (flops > tuning::layered_pair_flops * work(coupling)) return std::nullopt;
    parallel_for(2, [&](Index i) { (i == 0 ? rows : columns).weigh(); });
    return grid_block(*green_, rows.points, structure().lattice.offset(coupling.offset),
                      columns.points, accuracy());
  }

  /// A table is cut at the heights of its later stratum, so this has the pairs whose row lies in an
  /// earlier one than its column, and perhaps those in the same. Of the latter, a self block gets
  /// only those up to the diagonal, and half of the diagonal's.
  [[nodiscard]] Matrix share_of(const Coupling& coupling, bool with_same,
                                Progress* progress) const {
    const Component& row = structure().components[coupling.row];
    const Prepared &rows = prepared_[coupling.row], &columns = prepared_[coupling.column];
    Matrix result(row.size(), structure().components[coupling.column].size());
    BlockAssembly assembly(row.basis, rows.corners, columns.corners, result.view());
    const Index stride = rows.corners.stride;
    parallel_ranges(std::ssize(columns.mesh.triangles), 16, [&](Index first, Index last) {
      LayeredPairs pairs(*green_, quadrature_, rows.mesh,
                         structure().lattice.offset(coupling.offset), columns.mesh);
      std::vector<Complex> couplings(9 * stride);
      for (int t = static_cast<int>(first); t < last; ++t) {
        const int own = columns.mesh.strata[t];
        if (own == 0 && !with_same) continue;
        std::ranges::fill(couplings, 0);
        int count = 0;
        for (int stratum = 0; stratum < own + (with_same ? 1 : 0); ++stratum) {
          std::span<const int> some = rows.mesh.by_stratum[stratum];
          if (coupling.is_self() && stratum == own)
            some = {some.begin(), std::ranges::upper_bound(some, t)};
          pairs.couple(t, some, couplings.data());
          if (!some.empty()) count = std::max(count, some.back() + 1);
          if (progress != nullptr) progress->advance(static_cast<double>(some.size()));
        }
        for (int i = 0; coupling.is_self() && i < 9; ++i) {
          Complex& z = couplings[i * stride + t];
          z = 0.5 * (z + row.metal.surface_impedance(frequency_hz_) *
                             corner_overlap(rows.mesh.triangles[t], i / 3, i % 3));
        }
        assembly.add(t, couplings.data(), count);
      }
    });
    return result;
  }

  double frequency_hz_;
  Quadrature quadrature_;
  std::shared_ptr<const LayeredGreen> green_;
  std::vector<Prepared> prepared_;
  mutable std::mutex distant_lock_;
  mutable std::map<std::pair<int, int>, std::unique_ptr<Distant>> distant_;
};

}  // namespace

std::unique_ptr<BlockSource> layered_blocks(const Structure& structure, double frequency_hz,
                                            double accuracy) {
  return std::make_unique<LayeredIntegrator>(
      structure, frequency_hz, accuracy,
      std::make_shared<LayeredGreen>(structure, wavenumber(frequency_hz), accuracy));
}

}  // namespace ninefold
