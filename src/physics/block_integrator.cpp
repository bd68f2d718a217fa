#include "physics/block_integrator.hpp"

#include "core/parallel.hpp"
#include "physics/equivalent_points.hpp"
#include "tuning/cutoffs.hpp"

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
  if (count > 0 && accuracy >= tuning::single_integrals_from &&
      k * std::ranges::max(table.radius) > tuning::single_from_radius)
    table.single_reach = accuracy / (tuning::single_phase_error * k);
  return table;
}

BlockIntegrator::Prepared BlockIntegrator::prepare(const Component& component) const {
  Prepared prepared{triangle_table(component.mesh, quadrature_.k, quadrature_.accuracy),
                    CornerMap(component)};
  if (structure().stack.has_ground) {
    prepared.image = component.mesh;
    for (Vec3& vertex : prepared.image.vertices) vertex = mirrored(vertex);
    prepared.image_table = triangle_table(prepared.image, quadrature_.k, quadrature_.accuracy);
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
        assembly_(row_.basis, rows_.corners, columns_.corners, block) {}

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
      assembly_.add(t, couplings.data(), count, sign_);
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

  const Quadrature& quadrature_;
  const Component &row_, &column_;
  const Prepared &rows_, &columns_;
  const Mesh& sources_;
  const TriangleTable& source_table_;
  double sign_;
  Vec3 offset_;
  bool self_;
  Complex surface_impedance_;
  BlockAssembly assembly_;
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
  if (coupling.is_self()) add_transpose(result);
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
