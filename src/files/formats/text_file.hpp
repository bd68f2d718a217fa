#pragma once

#include <filesystem>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/atomic_file.hpp"
#include "core/types.hpp"

namespace ninefold {

/// Ten digits, as 1.234567890e-01, in any locale.
void append_scientific(std::string& text, double value);
/// At most `digits` digits, and no exponent where it is not needed.
void append_number(std::string& text, double value, int digits);

/// A table of comma-separated values, which appears when it is committed, if it has a row.
class CsvFile {
 public:
  CsvFile(std::filesystem::path path, const std::string& header)
      : path_(std::move(path)), row_(header + '\n') {}

  /// Quoted where need be, and with a ' in front if a spreadsheet would take it for a formula.
  CsvFile& text(std::string_view value);
  /// A frequency, an angle or a count.
  CsvFile& exact(std::initializer_list<double> values);
  CsvFile& numbers(std::initializer_list<double> values);
  /// Two columns each.
  CsvFile& complex(std::initializer_list<Complex> values);
  void end_row();
  void commit() {
    if (file_) file_->commit();
  }

 private:
  std::filesystem::path path_;
  std::optional<AtomicFile> file_;
  std::string row_;  ///< the first follows the header
};

/// A distinct, harmless start of a file's name for each of a user's names.
[[nodiscard]] std::vector<std::string> file_stems(std::span<const std::string> names);

/// For a comment in a file of plain ASCII: any other byte becomes '?'.
[[nodiscard]] std::string printable(std::string_view text);

/// Base64 with padding, and no line breaks.
void append_base64(std::string& text, std::span<const std::byte> bytes);

}  // namespace ninefold
