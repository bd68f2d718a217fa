#include "physics/block_integrator.hpp"

#include <mutex>

#include "core/parallel.hpp"
#include "physics/equivalent_points.hpp"

namespace ninefold {
namespace {

/// The least distance, in radii, at which a rule is accurate; huge if it is at none.
double least_distance(int degree, double electrical_radius, double accuracy) {
  double good = 0, bad = 0.6;  // radius over distance
  if (rule_error(degree, good, electrical_radius) > accuracy) return 1e30;
  for (int step = 0; step < 12; ++step) {
    const double middle = (good + bad) / 2;
    (rule_error(degree, middle, electrical_radius) > accuracy ? bad : good) = middle;
  }
  return good > 0 ? 1 / good : 1e30;
}

}  // namespace

BlockIntegrator::BlockIntegrator(const Structure& structure, double frequency_hz, double accuracy)
    : BlockSource(structure, accuracy),
      frequency_hz_(frequency_hz),
      quadrature_{wavenumber(frequency_hz), accuracy, structure.tolerance_m} {
  for (const Component& component : structure.components) prepared_.push_back(prepare(component));
}

TriangleTable triangle_table(const Mesh& mesh, double k, double accuracy) {
  const Index count = std::ssize(mesh.triangles);
  const Index padded = (count + max_lanes - 1) / max_lanes * max_lanes;
  TriangleTable table;
  for (Index t = 0; t < padded; ++t) {
    const Triangle triangle = mesh.triangle(std::min(t, count - 1));
    for (int axis = 0; axis < 3; ++axis) {
      table.centroid[axis].push_back(triangle.centroid()[axis]);
      table.side1[axis].push_back((triangle[1] - triangle[0])[axis]);
      table.side2[axis].push_back((triangle[2] - triangle[0])[axis]);
    }
    const double radius = radius_of(triangle);
    table.radius.push_back(radius);
    for (int level = 0; level < max_bulk_rules; ++level) {
      const double radii = least_distance(triangle_rules()[level].degree, k * radius, accuracy);
      table.reach[level].push_back(radii * radius);
      // A higher rule on a whole vector of rows pays until few of them are left to treat singly.
      if (radii > 3) table.rule_count = std::max(table.rule_count, level + 2);
    }
  }
  table.rule_count = std::clamp(table.rule_count, 3, max_bulk_rules);
  return table;
}

BlockIntegrator::Prepared BlockIntegrator::prepare(const Component& component) const {
  Prepared prepared{triangle_table(component.mesh, quadrature_.k, quadrature_.accuracy)};
  if (structure().stack.has_ground) {
    prepared.image = component.mesh;
    for (Vec3& vertex : prepared.image.vertices) vertex = mirrored(vertex);
    prepared.image_table = triangle_table(prepared.image, quadrature_.k, quadrature_.accuracy);
  }
  const Index padded = prepared.table.padded_size();
  prepared.uses.resize(3 * component.mesh.triangles.size());
  const auto position = [&](int corner) {
    return static_cast<int>(corner % 3 * padded + corner / 3);
  };
  for (int f = 0; const auto& [plus, minus] : component.basis.functions) {
    prepared.uses[plus].push_back({f, 1});
    if (minus != RwgFunction::none) prepared.uses[minus].push_back({f, -1});
    prepared.terms.push_back({position(plus), position(minus == RwgFunction::none ? plus : minus)});
    if (minus == RwgFunction::none && f < component.basis.whole_count)
      prepared.grounded.push_back(f);
    ++f;
  }
  return prepared;
}

/// Adds to a block what each triangle of its column component gives, or of its image. A self block
/// gets only the pairs up to the diagonal, and half of the diagonal's.
class BlockIntegrator::Filler {
 public:
  Filler(const BlockIntegrator& integrator, const Coupling& coupling, bool of_image,
         MatrixView block)
      : quadrature_(integrator.quadrature_),
        row_(integrator.structure().components[coupling.row]),
        column_(integrator.structure().components[coupling.column]),
        rows_(integrator.prepared_[coupling.row]),
        columns_(integrator.prepared_[coupling.column]),
        sources_(of_image ? columns_.image : column_.mesh),
        source_table_(of_image ? columns_.image_table : columns_.table),
        sign_(of_image ? -1 : 1),
        offset_(integrator.structure().lattice.offset(coupling.offset)),
        self_(coupling.is_self()),
        surface_impedance_(of_image ? 0 : row_.metal.surface_impedance(integrator.frequency_hz_)),
        block_(block) {}

  /// Returns the number of pairs of triangles.
  double add_triangles(Index first, Index last) {
    const Index stride = rows_.table.padded_size();
    thread_local std::vector<Complex> couplings;
    couplings.resize(9 * stride);
    if (self_) std::ranges::fill(couplings, 0);
    std::vector<int> close;
    double pairs = 0;
    for (Index t = first; t < last; ++t) {
      const Index count = self_ ? t + 1 : std::ssize(row_.mesh.triangles);
      close.clear();
      couple_with_many(rows_.table, count, offset_, source_table_, t, quadrature_.k,
                       couplings.data(), close);
      for (const int s : close) store_close(t, s, couplings.data() + s, stride);
      if (self_) {
        for (Index slot = 0; slot < 9; ++slot) {
          couplings[slot * stride + t] /= 2;
          std::fill_n(&couplings[slot * stride + t] + 1, max_lanes - 1 - t % max_lanes, 0);
        }
      }
      for (int corner = 0; corner < 3; ++corner) {
        for (const Use& use : columns_.uses[3 * t + corner]) {
          add_to_column(use, couplings.data() + 3 * corner * stride, count);
        }
      }
      pairs += static_cast<double>(count);
    }
    return pairs;
  }

 private:
  void store_close(Index t, Index s, Complex* out, Index stride) const {
    const Triangle triangle = sources_.triangle(t);
    const CornerCouplings z =
        close_couplings(triangle, row_.mesh.triangle(s).moved(offset_), quadrature_);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        out[(3 * i + j) * stride] =
            self_ && s == t ? z[i][j] + surface_impedance_ * corner_overlap(triangle, i, j)
                            : z[i][j];
      }
    }
  }

  void add_to_column(const Use& use, const Complex* couplings, Index triangles) {
    // Whole functions are ordered by their first triangle.
    const Index whole =
        std::ranges::lower_bound(row_.basis.functions.begin(),
                                 row_.basis.functions.begin() + row_.basis.whole_count,
                                 3 * triangles, {}, &RwgFunction::plus) -
        row_.basis.functions.begin();
    const std::scoped_lock lock(column_locks_[use.function % column_locks_.size()]);
    Complex* column = block_.column(use.function);
    const auto* terms = rows_.terms.data();
    const double sign = sign_ * use.sign;
    for (Index f = 0; f < whole; ++f) {
      column[f] += sign * (couplings[terms[f][0]] - couplings[terms[f][1]]);
    }
    for (const int f : rows_.grounded) column[f] += sign * couplings[terms[f][0]];
    for (Index f = row_.basis.whole_count; f < block_.rows; ++f)
      column[f] += sign * couplings[terms[f][0]];
  }

  const Quadrature& quadrature_;
  const Component &row_, &column_;
  const Prepared &rows_, &columns_;
  const Mesh& sources_;
  const TriangleTable& source_table_;
  double sign_;
  Vec3 offset_;
  bool self_;
  Complex surface_impedance_;
  MatrixView block_;
  std::array<std::mutex, 64> column_locks_;
};

Matrix BlockIntegrator::block(const Coupling& coupling, Progress* progress) const {
  const Component& column = structure().components[coupling.column];
  Matrix result(structure().components[coupling.row].size(), column.size());
  for (const bool of_image : {false, true}) {
    if (of_image && !structure().stack.has_ground) break;
    Filler filler(*this, coupling, of_image, result.view());
    parallel_ranges(std::ssize(column.mesh.triangles), 32, [&](Index first, Index last) {
      const double pairs = filler.add_triangles(first, last);
      if (progress != nullptr) progress->advance(structure().stack.has_ground ? pairs / 2 : pairs);
    });
  }
  if (coupling.is_self()) {
    for_upper_triangle(result.rows(), [&](Index i, Index j) {
      result(i, j) = result(j, i) = result(i, j) + result(j, i);
    });
  }
  return result;
}

std::unique_ptr<FactoredBlocks> BlockIntegrator::factored(std::span<const Coupling> couplings,
                                                          double fit) const {
  return equivalent_point_blocks(structure(),
                                 kernels_in_air(quadrature_.k, structure().stack.has_ground),
                                 couplings, fit, accuracy());
}

double triangle_pairs(const Structure& structure, const Coupling& coupling) {
  const double rows = std::ssize(structure.components[coupling.row].mesh.triangles);
  const double columns = std::ssize(structure.components[coupling.column].mesh.triangles);
  return coupling.is_self() ? rows * (rows + 1) / 2 : rows * columns;
}

}  // namespace ninefold
