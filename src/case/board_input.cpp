#include "case/board_input.hpp"

#include <fmt/format.h>

#include "case/board/copper.hpp"
#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "core/text.hpp"

namespace ninefold {
namespace {

/// The default resolution, in the shortest wavelength on the board.
constexpr double fine_wavelengths = 5e-4;

/// In metres, and in the template's coordinates.
board::Artwork read_placed(const Table& table, const MeshingFrame& frame, Files& files,
                           Observer& observer) {
  const Value path = table.at("file", R"("board-F_Cu.gbr")");
  const auto layer = table.find("dxf_layer");
  board::Artwork artwork =
      board::read_artwork(files.read(path.text(), path.where(), board::max_file_bytes), path.text(),
                          !layer               ? ""
                          : layer->is_number() ? std::to_string(layer->integer(0, 1'000'000))
                                               : layer->text());
  for (const std::string& note : artwork.notes)
    observer.note(fmt::format("{}: {}.", path.text(), note));
  double unit_m = artwork.unit_m > 0 ? artwork.unit_m : frame.unit_m;
  if (const auto unit = table.find("file_unit")) {
    if (!artwork.are_outlines) unit->fail("only a DXF file takes another unit. Remove this key.");
    unit_m = read_unit(*unit).metres;
  }
  const Vec3 origin =
      table.has("origin") ? read_point(table.at("origin"), 2, frame.unit_m) : Vec3{};
  for (board::Figure& figure : artwork.figures) {
    for (board::Ring* ring : {&figure.rim, &figure.hole}) {
      for (Vec3& point : *ring) point = unit_m * point - origin;
    }
  }
  for (board::Hole& hole : artwork.holes)
    hole = {unit_m * hole.centre - origin, unit_m * hole.diameter};
  return artwork;
}

std::optional<Bounds> read_crop(const Table& table, double unit_m) {
  const auto value = table.find("crop");
  if (!value) return std::nullopt;
  Bounds crop;
  for (const Value& corner : value->list(2)) crop.add(read_point(corner, 2, unit_m));
  if (!(std::min(crop.size().x, crop.size().y) > 0))
    value->fail("this rectangle is flat. Give two opposite corners, as [[x, y], [x, y]].");
  return crop;
}

/// In the template. A layer's number stands for its top, and 0 for z = 0.
double height_of(const Value& value, bool is_layer, const MeshingFrame& frame) {
  if (!is_layer) return frame.unit_m * value.number(-max_length_m, max_length_m);
  const auto number = value.integer(0, std::ssize(frame.stack.layers));
  return (number == 0 ? 0 : frame.stack.interfaces()[number]) - frame.height_m;
}

void refuse_both(const Table& table, std::string_view key) {
  if (table.has(key) && table.has("z"))
    table.at("z").fail(fmt::format("the height is given twice. Keep either {} or z.", key));
}

/// A board is seldom drawn at its file's origin.
void require_near_cell(const Table& table, const Bounds& drawn, const MeshingFrame& frame) {
  if (!frame.lattice) return;
  Bounds cell;
  for (const Site corner : {Site{0, 0}, Site{1, 0}, Site{0, 1}, Site{1, 1}})
    cell.add(frame.cell_origin + frame.lattice->offset(corner));
  if (distance(cell, drawn) == 0) return;
  const Vec3 low = drawn.low / frame.unit_m, high = drawn.high / frame.unit_m;
  table.fail(fmt::format(
      "this lies from ({:.6g}, {:.6g}) to ({:.6g}, {:.6g}), all outside the cell. Give as origin "
      "the point of the file that is the cell's corner; KiCad's y has the other sign in its files.",
      low.x, low.y, high.x, high.y));
}

}  // namespace

std::vector<FlatFace> read_copper(const Table& table, const MeshingFrame& frame, Files& files,
                                  Observer& observer) {
  table.allow(keys_of("copper"));
  refuse_both(table, "layer");
  const Vec3 up{
      0, 0,
      table.has("z")
          ? height_of(table.at("z"), false, frame)
          : height_of(table.at("layer", "1, for the top of the first [[layer]], or z = 1.6"), true,
                      frame)};
  const auto resolution = table.find("resolution");
  const double wavelength = frame.wavelength_m() / frame.unit_m;
  const double resolution_m =
      frame.unit_m * (resolution ? resolution->number(1e-6 * wavelength, 0.05 * wavelength)
                                 : fine_wavelengths * wavelength);
  const auto crop = read_crop(table, frame.unit_m);
  std::vector<FlatFace> faces;
  Bounds drawn;
  for (const auto& island : board::merged_copper(read_placed(table, frame, files, observer), crop,
                                                 resolution_m, table.where())) {
    faces.emplace_back();
    for (const board::Ring& ring : island) {
      faces.back().emplace_back();
      for (const Vec3 point : ring) {
        faces.back().back().push_back({point + up});
        drawn.add(point);
      }
    }
  }
  if (faces.empty()) {
    table.fail(crop ? "the file has no copper within crop. Check that and origin."
                    : "the file has no copper. Give a copper layer's file; holes go under drill.");
  }
  require_near_cell(table, drawn, frame);
  return faces;
}

std::vector<Solid> read_drill(const Table& table, const MeshingFrame& frame, Files& files,
                              Observer& observer) {
  table.allow(keys_of("drill"));
  refuse_both(table, "layers");
  std::array<double, 2> ends{-frame.height_m, 0};
  if (table.has("z") || table.has("layers") || frame.stack.layers.empty()) {
    const bool by_layers = table.has("layers");
    const std::vector<Value> given = table.at(by_layers ? "layers" : "z", "[0, 1.6]").list(2);
    ends = {height_of(given[0], by_layers, frame), height_of(given[1], by_layers, frame)};
  } else {
    ends[1] = frame.stack.interfaces().back() - frame.height_m;
  }
  if (ends[0] == ends[1]) table.fail("the vias have no length. Give two different heights.");
  const auto crop = read_crop(table, frame.unit_m);
  std::vector<Solid> vias;
  Bounds drawn;
  for (const auto [centre, diameter] : read_placed(table, frame, files, observer).holes) {
    if (crop && distance(*crop, {centre, centre}) > 0) continue;
    drawn.add(centre);
    vias.push_back({Solid::cylinder,
                    {{centre + Vec3{0, 0, ends[0]}}},
                    {0, 0, ends[1] - ends[0]},
                    diameter / 2});
  }
  if (vias.empty()) {
    table.fail(
        crop ? "the file has no plated hole within crop. Check that and origin."
             : "the file has no plated hole. Give an Excellon file, or a DXF layer of circles.");
  }
  require_near_cell(table, drawn, frame);
  return vias;
}

}  // namespace ninefold
