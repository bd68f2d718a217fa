#include <fmt/format.h>

#include <functional>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "case/board/artwork.hpp"
#include "core/text.hpp"
#include "core/types.hpp"

/// After Autodesk's DXF Reference.
namespace ninefold::board {
namespace {

constexpr int most_nested_blocks = 8;

/// The groups from one of code 0 to the next.
struct Record {
  std::string type;  ///< in lower case
  int line;
  std::vector<std::pair<std::int64_t, std::string_view>> groups;

  [[nodiscard]] std::string_view text(int code, std::string_view otherwise = "") const {
    const auto found = std::ranges::find(groups, code, [](const auto& own) { return own.first; });
    return found == groups.end() ? otherwise : found->second;
  }
};
using Records = std::span<const Record>;

/// From a block's coordinates to the drawing's.
using Placement = std::function<Vec3(Vec3)>;

struct Vertex {
  Vec3 point;
  double bulge = 0;  ///< tan of a quarter of the arc to the next
};

std::vector<Vec3> path_through(const std::vector<Vertex>& vertices) {
  std::vector<Vec3> path{vertices.front().point};
  for (std::size_t i = 1; i < vertices.size(); ++i) {
    const auto [from, bulge] = vertices[i - 1];
    const Vec3 to = vertices[i].point;
    if (std::abs(bulge) < 1e-6) {
      path.push_back(to);
    } else {
      add_arc(path, (from + to) / 2 + (1 / bulge - bulge) / 4 * turned(to - from, pi / 2),
              4 * std::atan(bulge), to);
    }
  }
  return path;
}

class DxfReader {
 public:
  DxfReader(const std::string& name, std::string layer)
      : plotter_(name), layer_(std::move(layer)) {}

  Artwork read(std::string_view text) && {
    read_records(text);
    const Records all = records_;
    Records entities;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const std::string title = lower_case(all[i].text(2));
      if (all[i].type == "section" && title == "header") read_unit(all[i]);
      if (all[i].type == "section" && title == "entities")
        entities = up_to(all.subspan(i), "endsec");
      if (all[i].type != "block") continue;
      const Records block = up_to(all.subspan(i), "endblk");
      blocks_[title] = block;
      i += block.size() - 1;
    }
    draw(entities, std::identity(), "0", 0);
    require_one_layer();
    join_pieces();
    if (ignored_ > 0)
      plotter_.artwork.notes.push_back(counted(ignored_, "fill or label") + " left out");
    plotter_.artwork.are_outlines = true;
    return std::move(plotter_.artwork);
  }

 private:
  static Records up_to(Records records, std::string_view type) {
    return {records.begin(), std::ranges::find(records, type, &Record::type)};
  }

  void read_records(std::string_view text) {
    text = trimmed(text);
    for (plotter_.line = 1; !text.empty(); plotter_.line += 2) {
      const auto code = parse_integer(take_line(text));
      if (!code) plotter_.fail("this line should hold a group's code. Save the file again.");
      const std::string_view value = take_line(text);
      if (*code == 0) {
        if (equal_ignoring_case(value, "eof")) return;
        plotter_.spend(1);
        records_.push_back({lower_case(value), plotter_.line + 1});
      } else if (!records_.empty()) {
        records_.back().groups.emplace_back(*code, value);
      }
    }
    plotter_.fail("the file ends without EOF, so it is cut short. Save or copy it again.");
  }

  void read_unit(const Record& header) {
    const std::map<std::string_view, double> metres{{"1", 0.0254}, {"4", 1e-3},    {"5", 1e-2},
                                                    {"6", 1},      {"9", 2.54e-5}, {"13", 1e-6}};
    for (std::size_t i = 1; i < header.groups.size(); ++i) {
      const auto unit = metres.find(header.groups[i].second);
      if (equal_ignoring_case(header.groups[i - 1].second, "$insunits") && unit != metres.end())
        plotter_.artwork.unit_m = unit->second;
    }
  }

  [[nodiscard]] double number(const Record& record, int code,
                              std::string_view otherwise = "0") const {
    return plotter_.number(record.text(code, otherwise));
  }
  [[nodiscard]] Vec3 point(const Record& record, int code) const {
    return {number(record, code), number(record, code + 10), 0};
  }

  void draw(Records records, const Placement& place, std::string_view own_layer, int depth) {
    for (std::size_t i = 1; i < records.size(); ++i) {
      const Record& record = records[i];
      plotter_.line = record.line;
      plotter_.spend(1 + record.groups.size() / 10);
      const std::string_view layer = record.text(8, "0") == "0" ? own_layer : record.text(8);
      if (record.text(67) == "1" || record.type == "vertex" || record.type == "seqend") continue;
      // Seen from below, all but a line has its x reversed.
      const bool is_flipped = record.type != "line" && number(record, 230, "1") < 0;
      const Placement placed = [&](Vec3 p) { return place({is_flipped ? -p.x : p.x, p.y, 0}); };
      if (record.type == "insert") {
        insert(record, placed, layer, depth);
        continue;
      }
      layers_.insert(layer);
      if (layer_.empty() ? layers_.size() == 1 : equal_ignoring_case(layer, layer_))
        entity(records.subspan(i), placed);
    }
  }

  void insert(const Record& record, const Placement& place, std::string_view layer, int depth) {
    const auto block = blocks_.find(lower_case(record.text(2)));
    if (block == blocks_.end() || depth == most_nested_blocks)
      plotter_.fail("this block is missing, or nested too deeply. Explode the blocks.");
    const Vec3 base = point(block->second.front(), 10), at = point(record, 10);
    const Vec3 scale{number(record, 41, "1"), number(record, 42, "1")},
        step{number(record, 44), number(record, 45)};
    const double angle = radians(number(record, 50)), columns = std::max(1.0, number(record, 70)),
                 rows = std::max(1.0, number(record, 71));
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        plotter_.spend(1);
        const auto placed = [&](Vec3 p) {
          return place(at + turned({scale.x * (p.x - base.x) + column * step.x,
                                    scale.y * (p.y - base.y) + row * step.y, 0},
                                   angle));
        };
        draw(block->second, placed, layer, depth + 1);
      }
    }
  }

  /// The first of the records, with any vertices that follow it.
  void entity(Records records, const Placement& place) {
    const Record& record = records.front();
    const std::string& type = record.type;
    if (type == "line") {
      add_path({point(record, 10), point(record, 11)}, 0, place);
    } else if (type == "circle" || type == "arc") {
      add_round(record, place);
    } else if (type == "solid" || type == "trace") {
      const Vec3 fourth = point(record, record.text(13).empty() ? 12 : 13);
      add_path({point(record, 10), point(record, 11), fourth, point(record, 12), point(record, 10)},
               0, place);
    } else if (type == "lwpolyline" || type == "polyline") {
      std::vector<Vertex> vertices = vertices_of(records);
      if (vertices.empty()) return;
      if (std::fmod(number(record, 70), 2) == 1) vertices.push_back(vertices.front());
      add_path(path_through(vertices), std::max(number(record, 43), number(record, 40)), place);
    } else if (type == "spline" || type == "ellipse" || type == "region") {
      plotter_.fail(fmt::format("a {} is not read. Convert it to a polyline.", type));
    } else {
      ++ignored_;
    }
  }

  std::vector<Vertex> vertices_of(Records records) {
    std::vector<Vertex> vertices;
    if (records[0].type == "polyline") {
      for (std::size_t i = 1; i < records.size() && records[i].type == "vertex"; ++i)
        vertices.push_back({point(records[i], 10), number(records[i], 42)});
    } else {
      for (const auto& [code, value] : records[0].groups) {
        if (code == 10) vertices.push_back({{plotter_.number(value), 0, 0}});
        if (code == 20 && !vertices.empty()) vertices.back().point.y = plotter_.number(value);
        if (code == 42 && !vertices.empty()) vertices.back().bulge = plotter_.number(value);
      }
    }
    plotter_.spend(vertices.size());
    return vertices;
  }

  void add_round(const Record& record, const Placement& place) {
    const Vec3 centre = point(record, 10), arm{number(record, 40), 0, 0};
    const double start = radians(number(record, 50));
    double angle = std::fmod(radians(number(record, 51)) - start, 2 * pi);
    if (angle <= 0) angle += 2 * pi;
    std::vector path{centre + turned(arm, start)};
    add_arc(path, centre, angle, centre + turned(arm, start + angle));
    if (record.type == "circle") {
      plotter_.add(Hole{place(centre), 2 * norm(place(centre + arm) - place(centre))});
      // The polygon gets the circle's area.
      const double step = angle / static_cast<double>(path.size() - 1);
      for (Vec3& corner : path)
        corner = centre + std::sqrt(step / std::sin(step)) * (corner - centre);
      path.back() = path.front();
    }
    add_path(std::move(path), 0, place);
  }

  void add_path(std::vector<Vec3> path, double width, const Placement& place) {
    const double scale = norm(place({1, 0, 0}) - place({}));
    std::ranges::transform(path, path.begin(), place);
    for (const Vec3 corner : path) extent_.add(corner);
    if (width > 0) return add_strip(path, scale * width);
    if (path.front() == path.back()) return plotter_.add(Figure{std::move(path)});
    plotter_.spend(path.size());
    pieces_.push_back({std::move(path), plotter_.line});
  }

  /// With square ends, and round bends.
  void add_strip(const std::vector<Vec3>& path, double width) {
    for (std::size_t i = 1; i < path.size(); ++i) {
      if (path[i] == path[i - 1]) continue;
      const Vec3 side = width / 2 * turned(unit(path[i] - path[i - 1]), pi / 2);
      plotter_.add_track({side, -side}, {path[i - 1], path[i]}, true);
      if (i > 1 || path.front() == path.back())
        plotter_.add({.rim = circle(path[i - 1], width), .is_swept = true});
    }
  }

  void require_one_layer() {
    const auto is_chosen = [&](std::string_view name) { return equal_ignoring_case(name, layer_); };
    if (layer_.empty() ? layers_.size() <= 1 : std::ranges::any_of(layers_, is_chosen)) return;
    std::string names;
    for (int count = 0; const std::string_view name : layers_) {
      if (++count <= 12) names += (count > 1 ? ", " : "") + in_quotes(name);
    }
    plotter_.line = 0;
    plotter_.fail(fmt::format("the file draws on {}{}{}. Give dxf_layer one of them.",
                              counted(std::ssize(layers_), "layer"), names.empty() ? "" : ": ",
                              names));
  }

  /// Lines, arcs and open polylines become outlines where their ends meet.
  void join_pieces() {
    const double slack = 1e-5 * norm(extent_.size());
    if (!std::isfinite(slack) && !pieces_.empty())
      plotter_.fail("a point is out of all range. Save the file again.");
    std::multimap<double, std::size_t> ends;  // by their distance along an odd direction
    const auto key = [](Vec3 end) { return 0.8 * end.x + 0.5 * end.y; };
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      for (const Vec3 end : {pieces_[i].path.front(), pieces_[i].path.back()})
        ends.emplace(key(end), i);
    }
    const auto next_from = [&](Vec3 end) {
      for (auto at = ends.lower_bound(key(end) - slack);
           at != ends.end() && at->first <= key(end) + slack; ++at) {
        plotter_.spend(1);
        Piece& piece = pieces_[at->second];
        if (piece.path.empty()) continue;
        if (norm(piece.path.back() - end) <= slack) std::ranges::reverse(piece.path);
        if (norm(piece.path.front() - end) <= slack) return std::exchange(piece, {});
      }
      plotter_.fail(fmt::format(
          "an outline is open at ({:.7g}, {:.7g}). Close it, or move it to another layer.", end.x,
          end.y));
    };
    for (Piece& first : pieces_) {
      if (first.path.empty()) continue;
      plotter_.line = first.line;
      Ring ring = std::exchange(first.path, {});
      while (norm(ring.back() - ring.front()) > slack) {
        const Piece next = next_from(ring.back());
        plotter_.line = next.line;
        ring.insert(ring.end(), next.path.begin() + 1, next.path.end());
      }
      ring.pop_back();
      plotter_.add(Figure{std::move(ring)});
    }
  }

  struct Piece {
    std::vector<Vec3> path;
    int line = 0;
  };

  Plotter plotter_;
  std::string layer_;
  std::vector<Record> records_;
  std::map<std::string, Records> blocks_;  ///< each starts with its own record
  std::set<std::string_view> layers_;
  std::vector<Piece> pieces_;
  Bounds extent_;
  int ignored_ = 0;
};

}  // namespace

Artwork read_dxf(std::string_view text, const std::string& name, const std::string& layer) {
  return DxfReader(name, layer).read(text);
}

}  // namespace ninefold::board
