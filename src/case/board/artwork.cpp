#include "case/board/artwork.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/types.hpp"
#include "ninefold/errors.hpp"

namespace ninefold::board {
namespace {

constexpr double largest = 1e10;
constexpr int circle_sides = 16;

}  // namespace

void Plotter::fail(const std::string& message) const {
  throw InputError(line > 0 ? fmt::format("{}:{}", name_, line) : name_, message);
}

double Plotter::number(std::string_view text) const {
  const auto value = parse_number(trimmed(text));
  if (!value || std::abs(*value) > 1e15)
    fail(in_quotes(text) + " stands where a number should. Export the file again.");
  return *value;
}

void Plotter::spend(std::size_t points) {
  points_ += points;
  if (points_ <= max_points) return;
  fail(fmt::format("this passes the limit of {} points. Export only one cell of the board.",
                   max_points));
}

void Plotter::add(Figure figure) {
  spend(1 + figure.rim.size() + figure.hole.size());
  const auto is_sound = [](Vec3 point) { return norm(point) < largest; };
  if (!std::ranges::all_of(figure.rim, is_sound) || !std::ranges::all_of(figure.hole, is_sound))
    fail("a point is out of all range. Export the file again.");
  if (figure.rim.size() >= 3) artwork.figures.push_back(std::move(figure));
}

void Plotter::add(Hole hole) {
  spend(1);
  if (!(norm(hole.centre) < largest && hole.diameter > 0 && hole.diameter < largest))
    fail("a circle has no size, or is out of all range. Export the file again.");
  artwork.holes.push_back(hole);
}

void Plotter::add_track(const Ring& pen, const std::vector<Vec3>& path, bool is_dark) {
  for (std::size_t i = 1; i < path.size(); ++i) {
    Figure figure{.is_dark = is_dark, .is_swept = true};
    for (const Vec3 point : pen)
      figure.rim.insert(figure.rim.end(), {path[i - 1] + point, path[i] + point});
    add(std::move(figure));
  }
}

Vec3 turned(Vec3 point, double angle_rad) {
  return std::cos(angle_rad) * point + std::sin(angle_rad) * Vec3{-point.y, point.x, 0};
}

Ring circle(Vec3 centre, double diameter) {
  constexpr double step = 2 * pi / circle_sides;
  const Vec3 corner{diameter / 2 * std::sqrt(step / std::sin(step)), 0, 0};
  Ring ring(diameter > 0 ? circle_sides : 0);
  for (int i = 0; i < std::ssize(ring); ++i) ring[i] = centre + turned(corner, (i + 0.5) * step);
  return ring;
}

void add_arc(std::vector<Vec3>& path, Vec3 centre, double angle_rad, Vec3 end) {
  const int steps = 1 + static_cast<int>(std::abs(angle_rad) * circle_sides / pi - 1e-6);
  const Vec3 arm = path.back() - centre;
  for (int i = 1; i < steps; ++i) path.push_back(centre + turned(arm, angle_rad * i / steps));
  path.push_back(end);
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return trimmed(line);
}

Artwork read_artwork(std::string_view bytes, const std::string& name,
                     const std::string& dxf_layer) {
  if (bytes.starts_with("AutoCAD Binary DXF"))
    throw InputError(name, "this DXF file is binary. Save it as ASCII DXF.");
  const std::string text = decode_text(bytes, name), plain = lower_case(text);
  std::string_view rest = plain, first;
  while (first.empty() && !rest.empty()) first = take_line(rest);
  if (first == "0" || first == "999") return read_dxf(text, name, dxf_layer);
  if (!dxf_layer.empty())
    throw InputError(name, "this is no DXF file, so it has no layers. Remove dxf_layer.");
  if (plain.find("%fs") != std::string::npos) return read_gerber(text, name);
  if (plain.find("m48") != std::string::npos) return read_excellon(text, name);
  throw InputError(name,
                   "this is no extended Gerber (RS-274X), Excellon or DXF file. Plot the copper as "
                   "Gerber, and write the drill file as Excellon.");
}

}  // namespace ninefold::board
