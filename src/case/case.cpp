#include "case/case.hpp"

#include "case/array_input.hpp"
#include "case/table.hpp"
#include "core/text.hpp"

namespace ninefold {
namespace {

SolverOptions read_solver(const Table& root) {
  SolverOptions options;
  const auto value = root.find("solver");
  if (!value) return options;
  const Table table = value->table();
  table.allow({"method", "tolerance"});
  if (const auto method = table.find("method")) {
    options.method = static_cast<Method>(method->choice(method_names));
  }
  if (const auto tolerance = table.find("tolerance")) {
    options.tolerance = tolerance->number(min_tolerance, max_tolerance);
  }
  return options;
}

}  // namespace

Case parse_case(std::string_view text, const std::string& name, Files files, Observer& observer) {
  if (needs_code_page(text) && text.find('\0') == std::string_view::npos) {
    observer.warning(name +
                     ": the file is not UTF-8, so it is read as Windows-1252. If it is in another "
                     "code page, names will be garbled: save it as UTF-8.");
  }
  const Table root = Table::parse(text, name);
  std::vector<std::string_view> keys{"unit", "array", "solver"};
  keys.insert(keys.end(), request_keys.begin(), request_keys.end());
  root.allow(keys);

  Case result{.name = name,
              .text = decode_text(text, name),
              .files = std::move(files),
              .solver = read_solver(root)};
  result.request = read_request(root, result.files, observer);
  result.model =
      read_model(root, result.request.frequencies.values_hz.back(), result.files, observer);
  return result;
}

Case read_case(const std::filesystem::path& path, Observer& observer) {
  return parse_case(read_file(path, path, max_toml_bytes), path, Files(path.parent_path()),
                    observer);
}

}  // namespace ninefold
