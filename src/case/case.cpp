#include "case/case.hpp"

#include <fmt/format.h>

#include "case/array_input.hpp"
#include "case/keys.hpp"
#include "case/table.hpp"
#include "case/tuning_input.hpp"
#include "core/text.hpp"

namespace ninefold {
namespace {

constexpr double min_mesh_tolerance = 1e-3, max_mesh_tolerance = 0.2;
/// The solver's default tolerance, as a part of the mesh's.
constexpr double solver_share = 1.0 / 20;

std::optional<double> read_mesh_tolerance(const Table& root) {
  const auto value = root.find("mesh");
  if (!value) return std::nullopt;
  if (value->is_text()) {
    value->fail("a mesh file belongs to an array. Move this line below its [[array]].");
  }
  const Table table = value->table();
  table.allow(keys_of("mesh"));
  return table.at("tolerance", "0.02, the largest error that the mesh may cause in an entry of S")
      .number(min_mesh_tolerance, max_mesh_tolerance);
}

SolverOptions read_solver(const Table& root, std::optional<double> mesh_tolerance,
                          Observer& observer) {
  SolverOptions options;
  if (mesh_tolerance) options.tolerance = solver_share * *mesh_tolerance;
  const auto value = root.find("solver");
  if (!value) return options;
  const Table table = value->table();
  table.allow(keys_of("solver"));
  if (const auto method = table.find("method")) {
    options.method = static_cast<Method>(method->choice(method_names));
  }
  if (const auto tolerance = table.find("tolerance")) {
    options.tolerance = tolerance->number(min_tolerance, max_tolerance);
    if (mesh_tolerance && options.tolerance > *mesh_tolerance) {
      observer.warning(fmt::format(
          "{}: {:g} is looser than the mesh's tolerance, so S may err by more than {:g}. Remove "
          "it, and the solver takes {:g}.",
          tolerance->where(), options.tolerance, *mesh_tolerance, solver_share * *mesh_tolerance));
    }
  }
  return options;
}

bool read_twin(const Table& root, const Case& input) {
  const auto value = root.find("infinite_twin");
  if (!value || !value->boolean()) return false;
  const std::vector<ArraySpec>& arrays = input.model.arrays;
  if (input.model.is_infinite()) value->fail("this array is infinite itself. Remove this line.");
  if (arrays.size() > 1 || !arrays.front().lattice) {
    value->fail(
        "the twin repeats the cell of one array with a pitch or a lattice. Give the case only such "
        "an array, or remove this line.");
  }
  if (input.request.scans.empty())
    value->fail("the twin is compared in the directions of a scan. Add a [[scan]].");
  return true;
}

}  // namespace

Case parse_case(std::string_view text, const std::string& name, Files files, Observer& observer) {
  if (needs_code_page(text) && text.find('\0') == std::string_view::npos) {
    observer.warning(name +
                     ": the file is not UTF-8, so it is read as Windows-1252. If it is in another "
                     "code page, names will be garbled: save it as UTF-8.");
  }
  const Table root = Table::parse(text, name);
  root.allow(keys_of("case"));

  Case result{.name = name,
              .text = decode_text(text, name),
              .files = std::move(files),
              .mesh_tolerance = read_mesh_tolerance(root)};
  if (root.has("tune")) (void)read_tuning(root);
  result.solver = read_solver(root, result.mesh_tolerance, observer);
  result.request = read_request(root, result.files, observer);
  result.model = read_model(root, result.request.frequencies.values_hz.back(),
                            result.mesh_tolerance.has_value(), result.files, observer);
  if (const auto cut = root.find("cut_gaps"); cut && !cut->boolean()) {
    if (result.mesh_tolerance)
      cut->fail("[mesh] always cuts the templates round their gaps. Remove this line.");
    result.model.is_refined = true;
  }
  result.has_infinite_twin = read_twin(root, result);
  return result;
}

Case read_case(const std::filesystem::path& path, Observer& observer) {
  return parse_case(read_file(path, path, max_toml_bytes), path, Files(path.parent_path()),
                    observer);
}

}  // namespace ninefold
