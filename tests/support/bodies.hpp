#pragma once

#include "support/models.hpp"

/// Meshes with dielectric bodies, and Mie's series.
namespace ninefold::test {

/// Gives the triangles that have no face yet this one, with its front towards outwards(centroid).
inline void face_new_triangles(Mesh& mesh, Face face, const auto& outwards) {
  for (std::size_t t = mesh.faces.size(); t < mesh.triangles.size(); ++t) {
    const Triangle triangle = mesh.triangle(t);
    const bool is_forward = dot(triangle.span(), outwards(triangle.centroid())) > 0;
    mesh.faces.push_back(is_forward ? face : Face{face.back, face.front, face.is_metal});
  }
}

/// A grid of cubes of this side from a corner. medium_at(centre) fills each, and has air all round;
/// is_metal(centre) is asked of each square. Squares are meshed that are metal or part two media.
inline Mesh voxel_mesh(Vec3 corner, double side, std::array<int, 3> count, const auto& medium_at,
                       const auto& is_metal) {
  constexpr std::array<Vec3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Mesh mesh;
  for (int i = 0; i < 3 * (count[0] + 1) * (count[1] + 1) * (count[2] + 1); ++i) {
    const int axis = i % 3, cube = i / 3;
    const std::array at{cube % (count[0] + 1), cube / (count[0] + 1) % (count[1] + 1),
                        cube / (count[0] + 1) / (count[1] + 1)};
    if (at[(axis + 1) % 3] == count[(axis + 1) % 3] || at[(axis + 2) % 3] == count[(axis + 2) % 3])
      continue;
    const Vec3 start = corner + side * Vec3{1.0 * at[0], 1.0 * at[1], 1.0 * at[2]};
    const Vec3 u = side * axes[(axis + 1) % 3], v = side * axes[(axis + 2) % 3],
               half = side / 2 * axes[axis], centre = start + (u + v) / 2;
    const Face face{medium_at(centre + half), medium_at(centre - half), is_metal(centre)};
    if (!face.is_metal && !face.parts_media()) continue;
    add_sheet(mesh, start, u, v, 1, 1);
    face_new_triangles(mesh, face, [&](Vec3 /*centroid*/) { return half; });
  }
  return mesh;
}

/// Adds a polyhedron of 8 n^2 triangles about the origin, with the volume of the sphere.
inline void add_sphere(Mesh& mesh, double radius, int n, Face face) {
  std::map<std::array<int, 3>, int> numbers;
  const std::size_t first_vertex = mesh.vertices.size(), first_triangle = mesh.triangles.size();
  for (int octant = 0; octant < 8; ++octant) {
    const auto vertex = [&](int i, int j) {
      std::array at{i, j, n - i - j};
      for (int axis = 0; axis < 3; ++axis) at[axis] *= 1 - 2 * (octant >> axis & 1);
      const auto [found, is_new] = numbers.emplace(at, mesh.vertices.size());
      const auto spread = [&](int axis) { return std::sin(pi / 2 * at[axis] / n); };
      if (is_new) mesh.vertices.push_back(unit({spread(0), spread(1), spread(2)}));
      return found->second;
    };
    for (int i = 0; i < n; ++i) {
      for (int j = 0; i + j < n; ++j) {
        mesh.triangles.push_back({vertex(i, j), vertex(i + 1, j), vertex(i, j + 1)});
        if (i + j + 1 < n)
          mesh.triangles.push_back({vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)});
      }
    }
  }
  double volume = 0;
  for (std::size_t t = first_triangle; t < mesh.triangles.size(); ++t)
    volume += std::abs(dot(mesh.triangle(t).span(), mesh.triangle(t)[0])) / 6;
  for (Vec3& vertex : std::span(mesh.vertices).subspan(first_vertex))
    vertex = radius * std::cbrt(4 * pi / 3 / volume) * vertex;
  face_new_triangles(mesh, face, [](Vec3 centroid) { return centroid; });
}

/// A shell of a layered sphere, out to its radius. The innermost may be metal.
struct Shell {
  double radius;
  std::optional<Body> filling;
};

/// The Riccati-Bessel functions psi and xi = x h2(x) of order n, each with its derivative.
inline std::array<Complex, 4> riccati_bessel(int n, Complex x) {
  const Complex wave = std::exp(Complex(0, -1) * x);
  std::array<Complex, 2> before{std::cos(x), wave}, now{std::sin(x), Complex(0, 1) * wave};
  for (int order = 0; order < n; ++order) {
    for (const int i : {0, 1})
      before[i] = std::exchange(now[i], (2.0 * order + 1) / x * now[i] - before[i]);
  }
  return {now[0], before[0] - 1.0 * n / x * now[0], now[1], before[1] - 1.0 * n / x * now[1]};
}

/// Mie's a or b. The radial function u, and u' over the permittivity or permeability, are
/// continuous.
inline Complex mie_coefficient(int n, bool is_electric, double k, std::span<const Shell> shells) {
  Complex u = is_electric ? 1 : 0, flux = is_electric ? 0 : 1, outgoing = 0;  // as on metal
  for (std::size_t i = shells[0].filling ? 0 : 1; i <= shells.size(); ++i) {
    const Body medium = i < shells.size() ? shells[i].filling.value() : Body{};
    const Complex own_k = k * medium.index(),
                  rate = own_k / (is_electric ? medium.permittivity : medium.permeability);
    if (i > 0) {
      const auto [psi, psi_slope, xi, xi_slope] = riccati_bessel(n, own_k * shells[i - 1].radius);
      outgoing = (rate * psi_slope * u - flux * psi) / (rate * xi_slope * u - flux * xi);
    }
    if (i == shells.size()) break;
    const auto [psi, psi_slope, xi, xi_slope] = riccati_bessel(n, own_k * shells[i].radius);
    u = psi - outgoing * xi;
    flux = rate * (psi_slope - outgoing * xi_slope);
  }
  return outgoing;
}

/// rE along theta and phi, scattered from a wave of 1 V/m along x that travels up z.
inline std::array<Complex, 2> mie_field(double k, std::span<const Shell> shells,
                                        Direction towards) {
  const double cosine = std::cos(towards.theta_rad);
  Complex along = 0, across = 0;
  double before = 0, now = 1;  // pi_n
  for (int n = 1; n <= 7; ++n) {
    const double tau = n * cosine * now - (n + 1) * before, weight = (2.0 * n + 1) / (n * (n + 1));
    const Complex a = mie_coefficient(n, true, k, shells), b = mie_coefficient(n, false, k, shells);
    along += weight * (a * tau + b * now);
    across += weight * (a * now + b * tau);
    before = std::exchange(now, ((2 * n + 1) * cosine * now - (n + 1) * before) / n);
  }
  return {std::cos(towards.phi_rad) * along / Complex(0, k),
          -std::sin(towards.phi_rad) * across / Complex(0, k)};
}

}  // namespace ninefold::test
