#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/geometry.hpp"

/// What a board's file draws, before it is merged. Points have z = 0.
namespace ninefold::board {

inline constexpr std::size_t max_file_bytes = 20'000'000, max_points = 500'000;

/// A closed polygon.
using Ring = std::vector<Vec3>;

struct Figure {
  Ring rim, hole;         ///< the hole may be empty
  bool is_dark = true;    ///< else it clears what was drawn before
  bool is_swept = false;  ///< its rim is the convex hull of these points
};

struct Hole {
  Vec3 centre;
  double diameter = 0;
};

struct Artwork {
  std::vector<Figure> figures;
  std::vector<Hole> holes;    ///< plated ones, or the circles of a DXF file
  double unit_m = 0;          ///< 0 if the file states none
  bool are_outlines = false;  ///< so a figure within another is a hole in it
  std::vector<std::string> notes;
};

/// Fills an Artwork, and knows the place in the file for messages.
class Plotter {
 public:
  explicit Plotter(std::string name) : name_(std::move(name)) {}

  /// Throws InputError about `line`. The message gives the cause, then the remedy.
  [[noreturn]] void fail(const std::string& message) const;
  /// A finite number that is not huge, or a failure.
  [[nodiscard]] double number(std::string_view text) const;

  /// These fail beyond `max_points` in all, and for a point that is out of range.
  void spend(std::size_t points);
  void add(Figure figure);
  void add(Hole hole);
  /// What a pen of this shape covers along a path.
  void add_track(const Ring& pen, const std::vector<Vec3>& path, bool is_dark);

  Artwork artwork;
  int line = 0;

 private:
  std::string name_;
  std::size_t points_ = 0;
};

/// About the origin, anticlockwise.
[[nodiscard]] Vec3 turned(Vec3 point, double angle_rad);
/// A polygon with the area of the circle.
[[nodiscard]] Ring circle(Vec3 centre, double diameter);
/// Adds an arc's points after its first, which ends the path. Anticlockwise is positive.
void add_arc(std::vector<Vec3>& path, Vec3 centre, double angle_rad, Vec3 end);

/// Each throws InputError, with the name and the line, for what it cannot read. `text` is decoded.
[[nodiscard]] Artwork read_gerber(std::string_view text, const std::string& name);
[[nodiscard]] Artwork read_excellon(std::string_view text, const std::string& name);
/// Only the entities of one layer, which may be unnamed if the file draws on no other.
[[nodiscard]] Artwork read_dxf(std::string_view text, const std::string& name,
                               const std::string& layer);

/// Any of the three, by its content.
[[nodiscard]] Artwork read_artwork(std::string_view bytes, const std::string& name,
                                   const std::string& dxf_layer);

/// Takes the first line off a text, without its blanks.
[[nodiscard]] std::string_view take_line(std::string_view& text);

}  // namespace ninefold::board
