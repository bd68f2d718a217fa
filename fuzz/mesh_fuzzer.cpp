// Built for each format, with the file name's EXTENSION, and run on that format's seeds.
#include "fuzz_target.hpp"
#include "mesh/mesh_file.hpp"

void parse_input(std::string_view bytes) {
  const ninefold::MeshFile file = ninefold::read_mesh(bytes, "input." EXTENSION);
  const ninefold::Mesh& mesh = file.mesh;
  require(!mesh.triangles.empty() && file.element_numbers.size() == mesh.triangles.size());
  for (std::size_t index = 0; index < mesh.triangles.size(); ++index) {
    const double area = mesh.triangle(index).area();
    require(area > 0 && std::isfinite(area));
  }
}
