#include "case/files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <vector>

#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

void require_size(std::size_t bytes, std::size_t max_bytes, const std::string& name,
                  const std::string& where) {
  if (bytes <= max_bytes) return;
  throw InputError(where, fmt::format("{} has {:.4g} MB, and the limit is {:.4g} MB. Check that it "
                                      "is the right file.",
                                      name, 1e-6 * bytes, 1e-6 * max_bytes));
}

/// Suggests a file of the same folder with nearly this name.
std::string similar_file(const fs::path& path) {
  constexpr std::size_t most = 2000;
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(path.has_parent_path() ? path.parent_path() : ".", error), end;
       !error && entry != end && names.size() < most; entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  std::ranges::sort(names);
  return suggestion(path.filename().native(),
                    std::vector<std::string_view>(names.begin(), names.end()));
}

}  // namespace

std::string read_file(const fs::path& path, const std::string& where, std::size_t max_bytes) {
  const std::string name = "the file " + in_quotes(path.filename().native());
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (status.type() == fs::file_type::not_found) {
    const std::string folder = path.has_parent_path() ? path.parent_path().native() : ".";
    const std::string similar = similar_file(path);
    throw InputError(where,
                     fmt::format("{} is not found in the folder {}.{}", name, in_quotes(folder),
                                 similar.empty() ? " Check its name and path." : similar));
  }
  const auto unreadable = [&](const std::error_code& cause) {
    return InputError(where, fmt::format("{} cannot be read: {}. Check its path and permissions.",
                                         name, cause.message()));
  };
  if (error) throw unreadable(error);
  if (!fs::is_regular_file(status)) {
    throw InputError(where, fmt::format("{} is a {}. Name a file.", in_quotes(path.native()),
                                        fs::is_directory(status) ? "folder" : "device or a pipe"));
  }
  const std::size_t size = fs::file_size(path, error);
  if (error) throw unreadable(error);
  require_size(size, max_bytes, name, where);

  std::string bytes(size, '\0');
  errno = 0;
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
    throw unreadable({errno != 0 ? errno : EIO, std::generic_category()});
  }
  return bytes;
}

const std::string& Files::read(const std::string& name, const std::string& where,
                               std::size_t max_bytes) {
  if (const auto known = contents_.find(name); known != contents_.end()) {
    require_size(known->second.size(), max_bytes, "the file " + in_quotes(name), where);
    return known->second;
  }
  if (!folder_) {
    throw InputError(where, "the file " + in_quotes(name) +
                                " is not among those that came with the case. Supply it too.");
  }
  if (name.empty() || std::ranges::any_of(name, [](unsigned char byte) { return byte < ' '; })) {
    throw InputError(where, in_quotes(name) +
                                " is not a file name. Separate folders with /, since a backslash "
                                "in double quotes starts a control character.");
  }
  std::string path = name;
  if (std::error_code error; !fs::exists(*folder_ / path, error)) {
    std::ranges::replace(path, '\\', '/');
  }
  std::string bytes = read_file(*folder_ / path, where, max_bytes);
  return contents_[name] = std::move(bytes);
}

std::string Files::find_inside(const std::vector<std::string>& names,
                               const std::string& where) const {
  std::error_code error;
  const auto is_inside = [&](const std::string& name) {
    if (!folder_) return true;
    const fs::path folder = fs::weakly_canonical(*folder_ / ".", error);
    const fs::path within = fs::weakly_canonical(folder / name, error).lexically_relative(folder);
    return !within.empty() && *within.begin() != "..";
  };
  for (const std::string& name : names) {
    if (contents_.contains(name)) return name;
    if (folder_ && is_inside(name) && fs::exists(*folder_ / name, error)) return name;
  }
  if (is_inside(names.front())) return names.front();
  throw InputError(where,
                   fmt::format("the file {} is outside the folder of the case. Copy it there, and "
                               "name it by its path from the file that includes it.",
                               in_quotes(names.front())));
}

}  // namespace ninefold
