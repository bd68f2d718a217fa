#include <optional>
#include <utility>

#include "case/board/apertures.hpp"
#include "core/text.hpp"
#include "core/types.hpp"

/// After Ucamco's Gerber Layer Format Specification.
namespace ninefold::board {
namespace {

class GerberReader {
 public:
  explicit GerberReader(const std::string& name) : plotter_(name), apertures_(plotter_) {}

  Artwork read(std::string_view text) && {
    for (plotter_.line = 1; !has_ended_;) {
      skip(text, text.find_first_not_of(" \t\n"));
      const bool is_extended = text.starts_with('%');
      const std::size_t end = is_extended ? text.find('%', 1) : text.find('*');
      if (end == std::string_view::npos)
        plotter_.fail("the file ends without M02, so it is cut short. Plot or copy it again.");
      std::string command = lower_case(text.substr(0, end));
      std::erase_if(command, [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '%'; });
      if (is_extended) {
        extended(split(command, '*'));
      } else {
        word(command);
      }
      skip(text, end + 1);
    }
    return std::move(plotter_.artwork);
  }

 private:
  void skip(std::string_view& text, std::size_t count) {
    const std::string_view passed = text.substr(0, count);
    plotter_.line += static_cast<int>(std::ranges::count(passed, '\n'));
    text.remove_prefix(passed.size());
  }

  [[noreturn]] void refuse(std::string_view command) const {
    plotter_.fail("the command " + in_quotes(command) +
                  " is not read. Plot one board as positive copper, without panels, mirroring or "
                  "blocks, as KiCad does by default.");
  }

  void extended(std::vector<std::string> words) {
    if (!words.empty() && words[0].starts_with("am")) {
      words[0].erase(0, 2);
      return apertures_.define_macro(std::move(words));
    }
    for (const std::string_view command : words) {
      if (command.starts_with("fs")) {
        set_format(command);
      } else if (command == "momm" || command == "moin") {
        plotter_.artwork.unit_m = command == "momm" ? 1e-3 : 0.0254;
      } else if (command.starts_with("add")) {
        apertures_.define(command.substr(3));
      } else if (command == "lpd" || command == "lpc") {
        is_dark_ = command == "lpd";
      } else if (!changes_nothing(command)) {
        refuse(command);
      }
    }
  }

  static bool changes_nothing(std::string_view command) {
    if (command.empty()) return true;
    if (command.starts_with('t')) return command != "tf.filepolarity,negative";
    if (command.starts_with("in") || command.starts_with("ln")) return true;
    if (command == "sr" || command.starts_with("srx1y1i")) return true;
    std::string bare(command);  // without zeros, so that 0.0 and 1.00 are plain
    std::erase_if(bare, [](char c) { return c == '0' || c == '.'; });
    constexpr std::array<std::string_view, 8> neutral{"ippos", "lmn",  "lr",     "ir",
                                                      "ofab",  "miab", "asaxby", "sfa1b1"};
    return std::ranges::count(neutral, bare) > 0 ||
           (command.starts_with("ls") && parse_number(command.substr(2)) == 1);
  }

  /// Such as "fslax46y46": leading zeros left out, absolute, four digits and six decimals.
  void set_format(std::string_view command) {
    const std::size_t x = command.find('x');
    if (x == std::string_view::npos || x + 2 >= command.size() || command[3] != 'a')
      refuse(command);
    omits_trailing_ = command[2] == 't';
    whole_digits_ = plotter_.number(command.substr(x + 1, 1));
    decimals_ = plotter_.number(command.substr(x + 2, 1));
  }

  [[nodiscard]] double coordinate(std::string_view digits) const {
    if (!decimals_ || plotter_.artwork.unit_m == 0)
      plotter_.fail(
          "a coordinate comes before the format (FS) or the unit (MO). Plot the file again.");
    const double value = plotter_.number(digits);
    if (digits.find('.') != std::string_view::npos) return value;
    const auto count = static_cast<double>(
        std::ranges::count_if(digits, [](char c) { return c != '-' && c != '+'; }));
    return value / std::pow(10, omits_trailing_ ? count - whole_digits_ : *decimals_);
  }

  void word(std::string_view command) {
    Vec3 to = at_, centre = at_;
    bool acts = false;
    for (std::string_view rest = command; !rest.empty();) {
      const char letter = rest[0];
      const std::string_view value = rest.substr(1, rest.find_first_not_of("+-.0123456789", 1) - 1);
      rest.remove_prefix(1 + value.size());
      if (letter == 'g') {
        if (value.starts_with("04") || value == "4") return;  // a comment
        set_mode(plotter_.number(value), command);
      } else if (letter == 'm') {
        has_ended_ = plotter_.number(value) != 1;
      } else if (letter == 'd') {
        const double code = plotter_.number(value);
        (code >= 10 ? aperture_ : operation_) = code;
        acts |= code < 10;
      } else if (letter == 'x' || letter == 'y') {
        (letter == 'x' ? to.x : to.y) = coordinate(value);
        acts = true;
      } else if (letter == 'i' || letter == 'j') {
        (letter == 'i' ? centre.x : centre.y) += coordinate(value);
      } else {
        refuse(command);
      }
    }
    if (acts) operate(to, centre);
  }

  void set_mode(double code, std::string_view command) {
    if (code == 1 || code == 2 || code == 3) {
      turn_ = code == 1 ? 0 : code == 2 ? -1 : 1;
    } else if (code == 36 || code == 37) {
      close_contour();
      is_in_region_ = code == 36;
    } else if (code == 70 || code == 71) {
      plotter_.artwork.unit_m = code == 71 ? 1e-3 : 0.0254;
    } else if (code == 74 || code == 75) {
      has_quadrants_ = code == 74;
    } else if (code != 54 && code != 55 && code != 90) {
      refuse(command);
    }
  }

  void close_contour() {
    if (!contour_.empty()) plotter_.add({.rim = std::exchange(contour_, {}), .is_dark = is_dark_});
  }

  void extend(std::vector<Vec3>& path, Vec3 to, Vec3 centre) const {
    if (path.empty()) path.push_back(at_);
    if (turn_ == 0) return path.push_back(to);
    if (has_quadrants_) refuse("G74");
    const Vec3 first = at_ - centre, last = to - centre;
    const double angle = to == at_ ? 0 : turn_ * std::atan2(cross(first, last).z, dot(first, last));
    add_arc(path, centre, turn_ * (angle > 0 ? angle : angle + 2 * pi), to);
  }

  void operate(Vec3 to, Vec3 centre) {
    if (operation_ == 1 && is_in_region_) {
      const std::size_t before = contour_.size();
      extend(contour_, to, centre);
      if (contour_.size() > max_points) plotter_.spend(before);
    } else if (operation_ == 1) {
      std::vector<Vec3> path;
      extend(path, to, centre);
      for (const Figure& pen : apertures_.at(aperture_))
        plotter_.add_track(pen.rim, path, is_dark_);
    } else if (operation_ == 3) {
      for (Figure figure : apertures_.at(aperture_)) {
        for (Ring* ring : {&figure.rim, &figure.hole}) {
          for (Vec3& point : *ring) point = point + to;
        }
        figure.is_dark = is_dark_;
        plotter_.add(std::move(figure));
      }
    } else {
      close_contour();
    }
    at_ = to;
  }

  Plotter plotter_;
  Apertures apertures_;
  std::optional<double> decimals_;
  double whole_digits_ = 0, aperture_ = 0, operation_ = 2;
  int turn_ = 0;  ///< 1 for anticlockwise arcs, -1 for clockwise ones
  bool omits_trailing_ = false, has_quadrants_ = false, is_dark_ = true, is_in_region_ = false,
       has_ended_ = false;
  Vec3 at_;
  Ring contour_;
};

}  // namespace

Artwork read_gerber(std::string_view text, const std::string& name) {
  return GerberReader(name).read(text);
}

}  // namespace ninefold::board
