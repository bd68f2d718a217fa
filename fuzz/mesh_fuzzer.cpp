// Built for each format, with the file name's EXTENSION, and run on that format's seeds.
#include "fuzz_target.hpp"
#include "mesh/mesh_file.hpp"

void parse_input(std::string_view bytes) {
  // What follows a form feed is the content of every included file.
  const std::size_t end = std::string_view(EXTENSION) == "nas" ? bytes.find('\f') : bytes.npos;
  const auto include = [&](const std::vector<std::string>& names, const std::string&) {
    return ninefold::IncludedFile{"input." + std::to_string(names[0].size() % 4),
                                  bytes.substr(end + 1)};
  };
  const ninefold::MeshFile file =
      ninefold::read_mesh(bytes.substr(0, end), "input." EXTENSION, {}, include);
  const ninefold::Mesh& mesh = file.mesh;
  require(!mesh.triangles.empty() && file.element_numbers.size() == mesh.triangles.size());
  for (const auto& [number, group] : file.surfaces) {
    for (const int t : group.triangles) require(t >= 0 && t < std::ssize(mesh.triangles));
  }
  for (std::size_t index = 0; index < mesh.triangles.size(); ++index) {
    const double area = mesh.triangle(index).area();
    require(area > 0 && std::isfinite(area));
  }
}
