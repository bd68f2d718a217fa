#include "support/models.hpp"

#include <random>

namespace ninefold::test {
namespace {

int vertex_at(Mesh& mesh, Vec3 point) {
  const auto found =
      std::ranges::find_if(mesh.vertices, [&](Vec3 other) { return norm(other - point) < 1e-9; });
  const int index = static_cast<int>(found - mesh.vertices.begin());
  if (found == mesh.vertices.end()) mesh.vertices.push_back(point);
  return index;
}

ArraySpec random_array(std::mt19937& random, const Lattice& lattice) {
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random()) / std::mt19937::max();
  };
  const auto chance = [&](double p) { return uniform(0, 1) < p; };
  const Vec3 origin{uniform(-1, 1), uniform(-1, 1), 0};
  // Grid lines in lattice coordinates; a margin that is missing has none.
  std::array<std::vector<double>, 2> lines;
  std::array<double, 2> inner{};
  for (const int axis : {0, 1}) {
    inner[axis] = uniform(0.35, 0.65);
    if (chance(0.6)) lines[axis].push_back(-uniform(0.3, 0.7));
    lines[axis].insert(lines[axis].end(), {0, inner[axis], 1});
    if (chance(0.6)) lines[axis].push_back(1 + (chance(0.5) ? inner[axis] : uniform(0.7, 0.8)));
  }
  const auto at = [&](double u, double v) { return origin + u * lattice.a + v * lattice.b; };
  const Vec3 up{0, 0, 0.45};
  Mesh mesh;
  const auto add_face = [&](Vec3 corner, Vec3 u, Vec3 v) {
    chance(0.5) ? add_sheet(mesh, corner, u, v, 1, 1) : add_sheet(mesh, corner + u, v, -u, 1, 1);
  };
  for (std::size_t i = 0; i < lines[0].size(); ++i) {
    for (std::size_t j = 0; j < lines[1].size(); ++j) {
      const double u = lines[0][i], v = lines[1][j];
      const bool has_u = i + 1 < lines[0].size(), has_v = j + 1 < lines[1].size();
      const Vec3 along_u = has_u ? at(lines[0][i + 1], v) - at(u, v) : Vec3{};
      const Vec3 along_v = has_v ? at(u, lines[1][j + 1]) - at(u, v) : Vec3{};
      const bool in_cell = u >= 0 && u < 1 && v >= 0 && v < 1;
      if (has_u && has_v && (in_cell ? v > 0 || chance(0.7) : chance(0.7))) {
        add_face(at(u, v), along_u, along_v);
      }
      // A fin to the corner of the cell makes an upright edge that three parts share.
      const bool to_corner = (u == 0 && v == inner[1]) || (v == 0 && u == inner[0]);
      if (has_v && chance(to_corner && u == 0 ? 0.5 : 0.15)) add_face(at(u, v), along_v, up);
      if (has_u && chance(to_corner && v == 0 ? 0.5 : 0.15)) add_face(at(u, v), along_u, up);
    }
  }
  const double u = std::array{0.0, inner[0], 1.0}[random() % 3];
  const double end = chance(0.5) ? 1 : 1 + inner[1];
  const Vec3 direction = unit(lattice.a) + Vec3{0, 0, chance(0.5) ? 0.2 : 3};
  ArraySpec array = array_of(
      std::move(mesh), {port_between(at(u, inner[1]), at(u, end), direction, uniform(50, 200))},
      lattice, {1 + static_cast<int>(random() % 3), 1 + static_cast<int>(random() % 3)});
  array.cell_origin = origin;
  return array;
}

}  // namespace

void add_sheet(Mesh& mesh, Vec3 corner, Vec3 u, Vec3 v, int nu, int nv) {
  const auto at = [&](int i, int j) { return vertex_at(mesh, corner + i * u / nu + j * v / nv); };
  for (int j = 0; j < nv; ++j) {
    for (int i = 0; i < nu; ++i) {
      mesh.triangles.push_back({at(i, j), at(i + 1, j), at(i + 1, j + 1)});
      mesh.triangles.push_back({at(i, j), at(i, j + 1), at(i + 1, j + 1)});
    }
  }
}

ArraySpec array_of(Mesh mesh, std::vector<PortSpec> ports, std::optional<Lattice> lattice,
                   Site count) {
  return {.where = "case.toml:3: array[1]",
          .name = "test",
          .meshes = {{"cell.msh", std::move(mesh)}},
          .kinds = {{0, std::move(ports)}},
          .count = count,
          .lattice = lattice};
}

PortSpec port_between(Vec3 from, Vec3 to, Vec3 direction, double ohm) {
  return {.where = "case.toml:9: array[1].port[1]",
          .segments = {{from, to}},
          .direction = direction,
          .load = {.resistance_ohm = ohm}};
}

Model strip_dipole(double length_m, double width_m, int segments) {
  Mesh mesh;
  add_sheet(mesh, {-width_m / 2, 0, -length_m / 2}, {width_m, 0, 0}, {0, 0, length_m}, 1, segments);
  return {.arrays = {array_of(std::move(mesh), {port_between({-width_m / 2, 0, 0},
                                                             {width_m / 2, 0, 0}, {0, 0, 1})})}};
}

Model connected_array(Site count, int density) {
  const double step = 1.0 / density;
  Mesh mesh;
  add_sheet(mesh, {-step, -step, 0}, {1 + 2 * step, 0, 0}, {0, 1 + 2 * step, 0}, density + 2,
            density + 2);
  add_sheet(mesh, {0, 0.4, 0.45}, {1, 0, 0}, {0, 0.2, 0}, 2 * density, 1);
  add_sheet(mesh, {0, 0, 0}, {step, 0, 0}, {0, 0, 0.3}, 1, 1);
  return {.arrays = {array_of(std::move(mesh),
                              {port_between({0.5, 0.4, 0.45}, {0.5, 0.6, 0.45}, {1, 0, 0}, 200)},
                              Lattice{}, count)}};
}

Model symmetric_array(Site count) {
  Mesh mesh;
  for (const double x : {-1, 1}) {
    for (const double y : {-1, 1}) {
      add_sheet(mesh, {0.5, 0.5, 0}, {0.75 * x, 0, 0}, {0, 0.75 * y, 0}, 3, 3);
      add_sheet(mesh, {0.5, 0.5, 0.45}, {0.5 * x, 0, 0}, {0, 0.1 * y, 0}, 3, 1);
    }
    add_sheet(mesh, {0.5, 0.5, 0}, {0.5 * x, 0, 0}, {0, 0, 0.2}, 2, 1);
  }
  return {.arrays = {array_of(std::move(mesh),
                              {port_between({0.5, 0.4, 0.45}, {0.5, 0.6, 0.45}, {1, 0, 0}, 200)},
                              Lattice{}, count)}};
}

Model random_model(unsigned seed) {
  std::mt19937 random(seed);
  const Lattice lattice{{1, seed % 3 == 0 ? 0.2 : 0, 0}, {seed % 2 == 0 ? 0.4 : 0, 0.9, 0}};
  Model model{.arrays = {random_array(random, lattice)}};
  if (seed % 4 == 3) {
    model.arrays.push_back(random_array(random, lattice));
    model.arrays.back().position = seed % 8 == 3 ? Vec3{7.3, 0.4, 0} : Vec3{0.3, 0.2, 0.8};
  }
  return model;
}

Structure structure_of(const Model& model) {
  Observer silent;
  return build_structure(model, silent);
}

}  // namespace ninefold::test
