#include "physics/layers/layered_integrator.hpp"

#include "core/parallel.hpp"
#include "physics/block_integrator.hpp"
#include "physics/layers/layered_pairs.hpp"

namespace ninefold {
namespace {

class LayeredIntegrator final : public BlockSource {
 public:
  LayeredIntegrator(const Structure& structure, double frequency_hz, double accuracy,
                    std::shared_ptr<const LayeredGreen> green)
      : BlockSource(structure, accuracy),
        frequency_hz_(frequency_hz),
        quadrature_{wavenumber(frequency_hz), accuracy, structure.tolerance_m},
        green_(std::move(green)) {
    for (const Component& component : structure.components) {
      Prepared& own = prepared_.emplace_back(Prepared{
          triangle_table(component.mesh, structure.stack.most_index() * quadrature_.k, accuracy)});
      for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
        const Triangle triangle = component.mesh.triangle(t);
        own.triangles.push_back({triangle, green_->strata().of(triangle)});
      }
    }
  }

  [[nodiscard]] Matrix block(const Coupling& coupling, Progress* progress) const override {
    const Component &row = structure().components[coupling.row],
                    &column = structure().components[coupling.column];
    // A row for each function, and a column for each corner of the column's triangles.
    Matrix half(row.size(), 3 * std::ssize(column.mesh.triangles));
    parallel_ranges(std::ssize(column.mesh.triangles), 8, [&](Index first, Index last) {
      Matrix corners(3 * std::ssize(row.mesh.triangles), 3);
      for (Index t = first; t < last; ++t) {
        const Index pairs = fill_corners(coupling, t, corners);
        for (int j = 0; j < 3; ++j) {
          for (Index f = 0; const RwgFunction& function : row.basis.functions)
            half(f++, 3 * t + j) = function.from_corners([&](int i) { return corners(i, j); });
        }
        if (progress != nullptr) progress->advance(static_cast<double>(pairs));
      }
    });
    Matrix result(row.size(), column.size());
    for (Index col = 0; col < result.cols(); ++col) {
      for (Index f = 0; f < result.rows(); ++f)
        result(f, col) =
            column.basis.functions[col].from_corners([&](int j) { return half(f, j); });
    }
    if (coupling.is_self()) {
      for_upper_triangle(result.rows(), [&](Index i, Index j) {
        result(i, j) = result(j, i) = result(i, j) + result(j, i);
      });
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
      Bounds row = structure().components[coupling.row].bounds.moved(
          structure().lattice.offset(coupling.offset));
      row.low.z = -Bounds::infinity;
      row.high.z = Bounds::infinity;
      if (distance(row, structure().components[coupling.column].bounds) < green_->whole_from_m())
        return nullptr;
    }
    using enum PointKernels::Term;
    const PointKernels kernels{quadrature_.k,
                               {{layered::level, x, x},
                                {layered::level, y, y},
                                {layered::upright, z, z},
                                {layered::upright_charge, z, charge},
                                {layered::charge_upright, charge, z},
                                {layered::charges, charge, charge}},
                               std::bind_front(&LayeredGreen::between, green_)};
    return equivalent_point_blocks(structure(), kernels, couplings, fit, accuracy());
  }

 private:
  struct Prepared {
    TriangleTable table;
    std::vector<LayeredGreen::Placed> triangles;
  };

  /// The couplings of the row's corners with those of one triangle of the column. A self block gets
  /// only the pairs up to the diagonal, and half of the diagonal's. Returns how many there are.
  Index fill_corners(const Coupling& coupling, Index t, Matrix& corners) const {
    const Prepared &rows = prepared_[coupling.row], &columns = prepared_[coupling.column];
    const Vec3 offset = structure().lattice.offset(coupling.offset);
    const LayeredGreen::Placed& source = columns.triangles[t];
    const Complex surface_ohm =
        structure().components[coupling.row].metal.surface_impedance(frequency_hz_);
    const Index count = coupling.is_self() ? t + 1 : std::ssize(rows.triangles);
    for (Index s = 0; s < count; ++s) {
      const LayeredGreen::Placed field{rows.triangles[s].triangle.moved(offset),
                                       rows.triangles[s].stratum};
      const double apart = norm(field.triangle.centroid() - source.triangle.centroid());
      int level = 0;
      while (level < max_bulk_rules && apart < rule_reach(rows.table, s, columns.table, t, level))
        ++level;
      const CornerCouplings z = green_->couplings(
          field, source, level < max_bulk_rules ? &triangle_rules()[level] : nullptr, quadrature_);
      const bool is_same = coupling.is_self() && s == t;
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j < 3; ++j) {
          corners(3 * s + i, j) =
              is_same ? (z[i][j] + surface_ohm * corner_overlap(source.triangle, i, j)) / 2.0
                      : z[i][j];
        }
      }
    }
    return count;
  }

  /// As in `couple_with_many`.
  static double rule_reach(const TriangleTable& rows, Index s, const TriangleTable& columns,
                           Index t, int level) {
    return std::max(columns.reach[level][t] + bulk_share * rows.radius[s],
                    rows.reach[level][s] + bulk_share * columns.radius[t]);
  }

  double frequency_hz_;
  Quadrature quadrature_;
  std::shared_ptr<const LayeredGreen> green_;
  std::vector<Prepared> prepared_;
};

}  // namespace

std::unique_ptr<BlockSource> layered_blocks(const Structure& structure, double frequency_hz,
                                            double accuracy) {
  return std::make_unique<LayeredIntegrator>(
      structure, frequency_hz, accuracy,
      std::make_shared<LayeredGreen>(structure, wavenumber(frequency_hz), accuracy));
}

}  // namespace ninefold
