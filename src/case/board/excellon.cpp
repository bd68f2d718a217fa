#include <map>
#include <optional>

#include "case/board/artwork.hpp"
#include "core/text.hpp"

namespace ninefold::board {
namespace {

bool has(std::string_view line, std::string_view part) {
  return line.find(part) != std::string_view::npos;
}

/// The number after a letter, as it is written.
std::optional<std::string_view> field(std::string_view line, char letter) {
  const std::size_t at = line.find(letter);
  if (at == std::string_view::npos) return std::nullopt;
  return line.substr(at + 1, line.find_first_not_of("+-.0123456789", at + 1) - at - 1);
}

class ExcellonReader {
 public:
  explicit ExcellonReader(const std::string& name) : plotter_(name) {}

  Artwork read(std::string_view text) && {
    while (!text.empty()) {
      ++plotter_.line;
      std::string line = lower_case(take_line(text));
      std::erase_if(line, [](char c) { return c == ' ' || c == '\t'; });
      if (line == "m30" || line == "m00") {
        if (bare_holes_ > 0)
          plotter_.artwork.notes.push_back(counted(bare_holes_, "hole") +
                                           " without plating left out");
        return std::move(plotter_.artwork);
      }
      line.starts_with(';') ? comment(line) : command(line);
    }
    plotter_.fail("the file ends without M30, so it is cut short. Write or copy it again.");
  }

 private:
  struct Tool {
    double diameter;
    bool is_plated;
  };

  /// KiCad and Altium state the plating and the digits in comments.
  void comment(std::string_view line) {
    if (has(line, "nonplated") || has(line, "type=non_plated")) {
      is_plated_ = false;
    } else if (has(line, ",plated") || has(line, "type=plated")) {
      is_plated_ = true;
    }
    const std::size_t colon = line.find(':');
    if (!has(line, "format=") || colon == std::string_view::npos) return;
    const auto whole = parse_number(line.substr(colon - 1, 1)),
               decimals = parse_number(line.substr(colon + 1, 1));
    if (whole && decimals) digits_ = {*whole, *decimals};
  }

  void command(std::string_view line) {
    if (line.starts_with("metric") || line.starts_with("inch") || line == "m71" || line == "m72") {
      plotter_.artwork.unit_m = line.starts_with("metric") || line == "m71" ? 1e-3 : 0.0254;
      keeps_leading_zeros_ |= has(line, "lz");
      const std::size_t point = line.find("0.0");
      if (point != std::string_view::npos)
        digits_ = {point + 1.0 - line.find('0'), line.size() - point - 2.0};
    } else if (has(line, "g85") || line == "m15" || line == "g91" || line == "ici,on" ||
               line.starts_with("g00") || line.starts_with("g01") || line.starts_with('r')) {
      plotter_.fail(
          "slots, routed shapes, repeats and relative steps are not read. Draw a plated "
          "slot as polygons, and write the round holes with absolute coordinates.");
    } else if (line.starts_with('t') && parse_number(field(line, 't').value_or(""))) {
      tool_ = plotter_.number(field(line, 't').value_or(""));
      if (const auto diameter = field(line, 'c'))
        tools_[tool_] = {plotter_.number(*diameter), is_plated_};
    } else if (line.starts_with('x') || line.starts_with('y')) {
      drill(line);
    }
  }

  [[nodiscard]] double coordinate(std::string_view text) const {
    const double value = plotter_.number(text);
    if (has(text, ".")) return value;
    const auto [whole, decimals] = digits_.value_or(
        plotter_.artwork.unit_m == 1e-3 ? std::pair(3.0, 3.0) : std::pair(2.0, 4.0));
    const double count = static_cast<double>(text.size()) - (text.find_first_of("+-") == 0 ? 1 : 0);
    return value / std::pow(10, keeps_leading_zeros_ ? count - whole : decimals);
  }

  void drill(std::string_view line) {
    const auto tool = tools_.find(tool_);
    if (tool == tools_.end() || plotter_.artwork.unit_m == 0) {
      plotter_.fail(
          "this hole has no tool with a diameter, or the file states no unit. Write the "
          "drill file again, with its whole header.");
    }
    if (const auto x = field(line, 'x')) at_.x = coordinate(*x);
    if (const auto y = field(line, 'y')) at_.y = coordinate(*y);
    if (tool->second.is_plated) return plotter_.add(Hole{at_, tool->second.diameter});
    ++bare_holes_;
  }

  Plotter plotter_;
  std::map<double, Tool> tools_;
  std::optional<std::pair<double, double>> digits_;  ///< before and after the point
  double tool_ = 0;
  bool is_plated_ = true, keeps_leading_zeros_ = false;
  int bare_holes_ = 0;
  Vec3 at_;
};

}  // namespace

Artwork read_excellon(std::string_view text, const std::string& name) {
  return ExcellonReader(name).read(text);
}

}  // namespace ninefold::board
