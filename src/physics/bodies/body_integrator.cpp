#include "physics/bodies/body_integrator.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "physics/block_integrator.hpp"
#include "physics/bodies/body_kernels.hpp"
#include "physics/bodies/body_points.hpp"
#include "physics/bodies/sheet_shapes.hpp"

namespace ninefold {
namespace {

/// A rule errs about so many times more for the Green function's gradient.
constexpr double gradient_error = 3;

/// A sheet, ready for the kernels.
struct Prepared {
  SheetShapes sheet;
  CornerMap corners;
  std::array<Mesh, 2> meshes;  ///< its own, and above a ground its image
  std::array<TriangleTable, 2> tables;

  Prepared(SheetShapes own, bool has_ground, double k, double accuracy)
      : sheet(std::move(own)), corners(sheet.shapes), meshes{sheet.shapes.mesh} {
    if (has_ground) meshes[1] = meshes[0];
    for (Vec3& vertex : meshes[1].vertices) vertex = mirrored(vertex);
    for (const int i : {0, 1}) tables[i] = triangle_table(meshes[i], k, accuracy / gradient_error);
  }
  [[nodiscard]] Index triangles() const { return std::ssize(meshes[0].triangles); }
};

/// L and K between the shapes of two sheets in one medium, as the kernels scale them. A self block
/// has only the pairs of triangles up to the diagonal, and half of the diagonal's.
class ShapeBlocks {
 public:
  ShapeBlocks(const Prepared& rows, const Prepared& columns, bool of_image, Vec3 offset,
              bool is_self, Complex k, Quadrature quadrature)
      : rows_(rows),
        columns_(columns),
        of_image_(of_image),
        offset_(offset),
        is_self_(is_self),
        k_(k),
        quadrature_(quadrature),
        rows_are_magnetic_(!rows.sheet.magnetic.empty()),
        plain_(rows.sheet.shapes.size(), columns.sheet.shapes.size()),
        curl_(plain_.rows(),
              rows_are_magnetic_ || !columns.sheet.magnetic.empty() ? plain_.cols() : 0),
        plain_assembly_(rows.sheet.shapes.basis, rows.corners, columns.corners, plain_.view()),
        curl_assembly_(rows.sheet.shapes.basis, rows.corners, columns.corners, curl_.view()) {}

  /// Returns the number of pairs of triangles.
  double add_triangles(Index first, Index last) {
    const Index stride = rows_.corners.stride;
    thread_local std::vector<Complex> couplings;
    couplings.assign(18 * stride, 0);
    Complex *plain = couplings.data(), *curl = plain + 9 * stride;
    std::vector<int> close;
    double pairs = 0;
    for (Index t = first; t < last; ++t) {
      const Index count = is_self_ ? t + 1 : rows_.triangles();
      const bool with_curl = rows_are_magnetic_ || columns_.sheet.is_magnetic[t];
      close.clear();
      couple_in_medium(rows_.tables[0], count, offset_, columns_.tables[of_image_ ? 1 : 0], t, k_,
                       plain, with_curl ? curl : nullptr, close);
      for (const int s : close) store_close(t, s, plain + s, stride);
      for (Index slot = 0; is_self_ && slot < 18; ++slot) {
        couplings[slot * stride + t] /= 2;
        std::fill_n(&couplings[slot * stride + t] + 1, max_lanes - 1 - t % max_lanes, 0);
      }
      plain_assembly_.add(t, plain, count);
      if (with_curl) curl_assembly_.add(t, curl, count);
      pairs += static_cast<double>(count);
    }
    return pairs;
  }

  /// `impedance` is the medium's, over that of free space.
  void add_to(MatrixView block, Complex impedance) const {
    const Complex per_curl(0, eta0 / (16 * pi)), per_plain = per_curl * k_;
    const double electric_sign = of_image_ ? -1 : 1;
    const SheetShapes &rows = rows_.sheet, &columns = columns_.sheet;
    // Threads take ranges of the block's columns, since several uses may add to one.
    parallel_ranges(block.cols, 64, [&](Index first, Index last) {
      const auto add = [&](const auto& row_uses, const auto& column_uses, const Matrix& shapes,
                           Complex factor) {
        if (row_uses.empty()) return;
        for (auto use =
                 std::ranges::lower_bound(column_uses, first, {}, &SheetShapes::Use::function);
             use != column_uses.end() && use->function < last; ++use) {
          const Complex* from = shapes.column(use->shape);
          Complex* to = block.column(use->function);
          const Complex scale = factor * use->weight, turned(-scale.imag(), scale.real());
          for (const auto& [function, shape, weight] : row_uses)
            to[function] +=
                scale * (weight * from[shape].real()) + turned * (weight * from[shape].imag());
        }
      };
      add(rows.electric, columns.electric, plain_, electric_sign * per_plain * impedance);
      add(rows.magnetic, columns.electric, curl_, electric_sign * per_curl);
      add(rows.electric, columns.magnetic, curl_, per_curl);
      add(rows.magnetic, columns.magnetic, plain_, per_plain / impedance);
    });
  }

 private:
  void store_close(Index t, Index s, Complex* out, Index stride) const {
    const auto [plain, curl] = close_medium_couplings(
        columns_.meshes[of_image_ ? 1 : 0].triangle(t), rows_.meshes[0].triangle(s).moved(offset_),
        k_, quadrature_, columns_.sheet.is_magnetic[t] || rows_.sheet.is_magnetic[s]);
    for (int slot = 0; slot < 9; ++slot) {
      out[slot * stride] = plain[slot / 3][slot % 3];
      out[(9 + slot) * stride] = curl[slot / 3][slot % 3];
    }
  }

  const Prepared &rows_, &columns_;
  bool of_image_;
  Vec3 offset_;
  bool is_self_;
  Complex k_;
  Quadrature quadrature_;
  bool rows_are_magnetic_;
  Matrix plain_, curl_;
  BlockAssembly plain_assembly_, curl_assembly_;
};

/// Zs Int J . J dS with both sides' currents together. Between two media that holds to the first
/// order in Zs.
void add_surface_impedance(const Component& component, Complex impedance_ohm, Matrix& block) {
  if (impedance_ohm == 0.0) return;
  std::vector<std::vector<CornerTerm>> on_triangle(component.mesh.triangles.size());
  for (const CornerTerm& term : component.basis.metal_terms(component.mesh))
    on_triangle[term.corner / 3].push_back(term);
  for (std::size_t t = 0; t < on_triangle.size(); ++t) {
    for (const CornerTerm& a : on_triangle[t]) {
      for (const CornerTerm& b : on_triangle[t]) {
        block(a.function, b.function) +=
            impedance_ohm * a.weight * b.weight *
            corner_overlap(component.mesh.triangle(t), a.corner % 3, b.corner % 3);
      }
    }
  }
}

class BodyIntegrator final : public BlockSource {
 public:
  BodyIntegrator(const Structure& structure, double frequency_hz, double accuracy,
                 std::optional<int> only_medium)
      : BlockSource(structure, accuracy), frequency_hz_(frequency_hz), only_medium_(only_medium) {
    for (const Component& component : structure.components) {
      std::vector<Prepared>& own = prepared_.emplace_back();
      for (const Sheet& sheet : component.basis.sheets) {
        if (only_medium.value_or(sheet.medium) != sheet.medium) continue;
        own.emplace_back(SheetShapes(component, sheet), structure.stack.has_ground,
                         std::abs(k_of(sheet.medium)), accuracy);
      }
    }
  }

  [[nodiscard]] Matrix block(const Coupling& coupling, Progress* progress) const override {
    const Component& column = structure().components[coupling.column];
    Matrix result(structure().components[coupling.row].size(), column.size());
    for_each_medium(coupling, [&](const Prepared& rows, const Prepared& columns) {
      add_medium(coupling, rows, columns, false, result.view(), progress);
      if (structure().stack.has_ground)
        add_medium(coupling, rows, columns, true, result.view(), progress);
    });
    if (!coupling.is_self()) return result;
    if (!only_medium_) {
      for (const auto& [first, second, weight] : column.basis.links)
        result(first, second) += Complex(0, eta0 * weight);
      add_surface_impedance(column, column.metal.surface_impedance(frequency_hz_) / 2.0, result);
    }
    add_transpose(result);
    return result;
  }

  [[nodiscard]] double work(const Coupling& coupling) const override {
    double pairs = 0;
    for_each_medium(coupling, [&](const Prepared& rows, const Prepared& columns) {
      const auto count = static_cast<double>(rows.triangles());
      pairs += coupling.is_self() ? count * (count + 1) / 2 : count * columns.triangles();
    });
    return pairs;
  }

  [[nodiscard]] std::unique_ptr<BlockSource> on(const Structure& other,
                                                double accuracy) const override {
    return std::make_unique<BodyIntegrator>(other, frequency_hz_, accuracy, only_medium_);
  }

  [[nodiscard]] std::unique_ptr<FactoredBlocks> factored(std::span<const Coupling> couplings,
                                                         double fit) const override {
    std::vector<int> media(only_medium_ ? 1 : structure().stack.bodies.size() + 1);
    std::iota(media.begin(), media.end(), only_medium_.value_or(Face::air));
    return body_point_blocks(structure(), wavenumber(frequency_hz_), media, couplings, fit,
                             accuracy());
  }

 private:
  [[nodiscard]] Complex k_of(int medium) const {
    return wavenumber(frequency_hz_) * structure().stack.medium(medium).index();
  }

  void for_each_medium(const Coupling& coupling,
                       const std::function<void(const Prepared&, const Prepared&)>& visit) const {
    for (const Prepared& rows : prepared_[coupling.row]) {
      for (const Prepared& columns : prepared_[coupling.column]) {
        const int medium = rows.sheet.medium;
        if (columns.sheet.medium == medium &&
            couples(structure().stack.medium(medium), coupling.offset))
          visit(rows, columns);
      }
    }
  }

  void add_medium(const Coupling& coupling, const Prepared& rows, const Prepared& columns,
                  bool of_image, MatrixView block, Progress* progress) const {
    const Complex k = k_of(rows.sheet.medium);
    ShapeBlocks shapes(rows, columns, of_image, structure().lattice.offset(coupling.offset),
                       coupling.is_self(), k, {std::abs(k), accuracy(), structure().tolerance_m});
    parallel_ranges(columns.triangles(), 32, [&](Index first, Index last) {
      const double pairs = shapes.add_triangles(first, last);
      if (progress != nullptr) progress->advance(structure().stack.has_ground ? pairs / 2 : pairs);
    });
    shapes.add_to(block, structure().stack.medium(rows.sheet.medium).impedance());
  }

  double frequency_hz_;
  std::optional<int> only_medium_;
  std::vector<std::vector<Prepared>> prepared_;  ///< each sheet of each component
};

}  // namespace

std::unique_ptr<BlockSource> body_blocks(const Structure& structure, double frequency_hz,
                                         double accuracy) {
  return std::make_unique<BodyIntegrator>(structure, frequency_hz, accuracy, std::nullopt);
}

std::unique_ptr<BlockSource> medium_blocks(const Structure& structure, double frequency_hz,
                                           double accuracy, int medium) {
  return std::make_unique<BodyIntegrator>(structure, frequency_hz, accuracy, medium);
}

}  // namespace ninefold
