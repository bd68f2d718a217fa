#include "support/plain.hpp"

#include "core/linalg.hpp"
#include "physics/moments.hpp"
#include "quadrature/touching_rules.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold::test {
namespace {

void add_triangle(Mesh& mesh, const Triangle& triangle) {
  auto& corners = mesh.triangles.emplace_back();
  for (int i = 0; i < 3; ++i) {
    const auto same = [&](Vec3 other) { return norm(other - triangle[i]) < 1e-8; };
    corners[i] =
        static_cast<int>(std::ranges::find_if(mesh.vertices, same) - mesh.vertices.begin());
    if (corners[i] == std::ssize(mesh.vertices)) mesh.vertices.push_back(triangle[i]);
  }
}

/// The corner functions that a gap's current flows into.
std::vector<int> gap_corners(const Mesh& mesh, const PortSpec& port, Vec3 shift) {
  std::vector<int> corners;
  const Vec3 from = port.segments[0][0] + shift, to = port.segments[0][1] + shift;
  for (const Edge& edge : find_edges(mesh)) {
    const Vec3 a = mesh.vertices[edge.ends[0]], b = mesh.vertices[edge.ends[1]];
    if (edge.corners.size() < 2) continue;
    if (segment_distance(a, from, to) + segment_distance(b, from, to) > 1e-8) continue;
    corners.push_back(std::ranges::max(edge.corners, {}, [&](int corner) {
      const Vec3 apex = mesh.triangle(corner / 3)[corner % 3];
      return dot(port.direction, unit(cross(cross(b - a, apex - a), b - a)));
    }));
  }
  return corners;
}

}  // namespace

Mesh welded_mesh(const Model& model) {
  Mesh mesh;
  for (const ArraySpec& array : model.arrays) {
    const Mesh& cell = array.meshes[0].mesh;
    const Lattice lattice = array.lattice.value_or(Lattice{});
    for (std::size_t t = 0; t < cell.triangles.size(); ++t) {
      const Triangle triangle = cell.triangle(t);
      const auto at = lattice.coordinates(triangle.centroid() - array.cell_origin);
      Site first, last;
      for (const int axis : {0, 1}) {
        first[axis] = at[axis] > 1 - 1e-9 ? array.count[axis] - 1 : 0;
        last[axis] = at[axis] < -1e-9 ? 0 : array.count[axis] - 1;
      }
      for (int y = first.y; y <= last.y; ++y) {
        for (int x = first.x; x <= last.x; ++x) {
          add_triangle(mesh, triangle.moved(array.position + lattice.offset({x, y})));
        }
      }
    }
  }
  return mesh;
}

Matrix corner_matrix(const Mesh& mesh, double k, double accuracy) {
  const Index count = std::ssize(mesh.triangles);
  Matrix z(3 * count, 3 * count);
  for (Index s = 0; s < count; ++s) {
    for (Index t = 0; t <= s; ++t) {
      const auto couplings =
          close_couplings(mesh.triangle(s), mesh.triangle(t), {k, accuracy, 1e-8});
      for (int i = 0; i < 9; ++i) {
        z(3 * s + i / 3, 3 * t + i % 3) = z(3 * t + i % 3, 3 * s + i / 3) = couplings[i / 3][i % 3];
      }
    }
  }
  return z;
}

Matrix plain_scattering(const Model& model, double frequency_hz) {
  const Mesh mesh = welded_mesh(model);
  std::vector<std::array<int, 2>> functions;
  for (const Edge& edge : find_edges(mesh)) {
    for (std::size_t i = 1; i < edge.corners.size(); ++i) {
      functions.push_back({edge.corners[i - 1], edge.corners[i]});
    }
  }
  Matrix basis(3 * std::ssize(mesh.triangles), std::ssize(functions));
  for (Index f = 0; f < basis.cols(); ++f) {
    basis(functions[f][0], f) = 1;
    basis(functions[f][1], f) = -1;
  }

  std::vector<std::pair<std::vector<int>, double>> ports;
  for (const ArraySpec& array : model.arrays) {
    for (int cell = 0; cell < array.count.x * array.count.y; ++cell) {
      const Site site{cell % array.count.x, cell / array.count.x};
      const Vec3 shift = array.position + array.lattice.value_or(Lattice{}).offset(site);
      for (const PortSpec& port : array.kinds[0].ports) {
        const std::vector<int> corners = gap_corners(mesh, port, shift);
        if (!corners.empty()) ports.emplace_back(corners, *port.load.resistance_ohm);
      }
    }
  }
  const Index count = std::ssize(ports);
  Matrix inflow(basis.rows(), count);
  for (Index p = 0; p < count; ++p) {
    for (const int corner : ports[p].first) inflow(corner, p) = -std::sqrt(ports[p].second);
  }

  const Matrix half =
      product(corner_matrix(mesh, wavenumber(frequency_hz), 1e-8), Op::none, basis, Op::none);
  const Matrix gaps = product(basis, Op::transpose, inflow, Op::none);
  Matrix currents = gaps;
  Lu(product(basis, Op::transpose, half, Op::none)).solve(currents.view());
  // S = inverse(1 + y) (1 - y), with y the admittance normalised by the references.
  Matrix sum = product(gaps, Op::transpose, currents, Op::none), scattering(count, count);
  for (Index i = 0; i < sum.size(); ++i) scattering.data()[i] = -sum.data()[i];
  for (Index p = 0; p < count; ++p) {
    sum(p, p) += 1;
    scattering(p, p) += 1;
  }
  Lu(sum).solve(scattering.view());
  return scattering;
}

CornerCouplings scalar_couplings(const Triangle& first, const Triangle& second, int shared,
                                 double k) {
  CornerCouplings z{};
  const auto add = [&](double u, double v, double s, double t, double weight) {
    const Vec3 r = first[0] + offset_at(first, u, v), q = second[0] + offset_at(second, s, t);
    const Complex green = std::polar(weight / (4 * pi * norm(r - q)), -k * norm(r - q));
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        z[i][j] +=
            Complex(0, k * eta0) * (dot(r - first[i], q - second[j]) / 4 - 1 / (k * k)) * green;
      }
    }
  };
  if (shared > 0) {
    const PairRule& rule = touching_rule(shared, 4, 7);
    for (std::size_t i = 0; i < rule.weight.size(); ++i) {
      add(rule.u[i], rule.v[i], rule.s[i], rule.t[i], rule.weight[i]);
    }
    return z;
  }
  const double apart = norm(first.centroid() - second.centroid());
  const TriangleRule& rule =
      triangle_rule(apart > 2 * (radius_of(first) + radius_of(second)) ? 10 : 24);
  for (int i = 0; i < rule.count; ++i) {
    for (int j = 0; j < rule.count; ++j) {
      add(rule.u[i], rule.v[i], rule.u[j], rule.v[j], rule.weight[i] * rule.weight[j]);
    }
  }
  return z;
}

}  // namespace ninefold::test
