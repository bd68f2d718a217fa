#include "case/case.hpp"
#include "case/element_input.hpp"
#include "fuzz_target.hpp"

// The mesher is no parser and takes seconds, so the target goes without it.
namespace ninefold {

ElementTemplate read_element(const Value& element, const MeshingFrame&, ArrayBodies&, Observer&) {
  element.fail("elements are not meshed here.");
}

Surfaces read_shapes(const Table& array, const MeshingFrame&, const ArrayBodies&,
                     // NOLINTNEXTLINE(performance-unnecessary-value-param): the real one keeps them
                     std::vector<Segment>, Observer&) {
  array.fail("shapes are not meshed here.");
}

bool is_step(std::string_view) { return false; }

ElementTemplate read_step(std::string_view, const std::string&, std::optional<double>,
                          std::vector<Segment>&, const Table& array, const MeshingFrame&,
                          ArrayBodies&, Observer&) {
  array.fail("STEP files are not meshed here.");
}

}  // namespace ninefold

void parse_input(std::string_view bytes) {
  ninefold::Files files;
  files.supply("input.csv", "re,im\n1,0\n0,1\n");
  files.supply("input.nas",
               "GRID,1\nGRID,2,,1.\nGRID,3,,1.,1.\nGRID,4,,2.\nCTRIA3,1,1,1,2,3\nCTRIA3,2,1,2,4,3\n"
               "CROD,3,7,2,3\nENDDATA\n");
  files.supply("block.nas",
               "GRID,1,,1.,1.\nGRID,2,,2.,1.\nGRID,3,,1.,2.\nGRID,4,,1.3,1.3,1.\nGRID,5,,1.2,1.2\n"
               "GRID,6,,1.4,1.2\nGRID,7,,1.3,1.2,.3\nCTRIA3,1,1,1,2,4\nCTRIA3,2,1,2,3,4\n"
               "CTRIA3,3,1,3,1,4\nCTRIA3,4,2,5,6,7\nENDDATA\n");
  ninefold::Observer silent;
  const ninefold::Case result = ninefold::parse_case(bytes, "input.toml", files, silent);
  for (const ninefold::ArraySpec& array : result.model.arrays) {
    require(array.cell_kinds.empty() ||
            std::ssize(array.cell_kinds) == array.count.x * array.count.y);
    for (const int kind : array.cell_kinds) require(kind >= -1 && kind < std::ssize(array.kinds));
    for (const auto& kind : array.kinds) require(kind.mesh < std::ssize(array.meshes));
  }
}
