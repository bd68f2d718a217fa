#include "case/keys.hpp"

#include <algorithm>
#include <stdexcept>

#include "case/lengths.hpp"
#include "case/material_input.hpp"
#include "case/request.hpp"
#include "case/solver_options.hpp"

namespace ninefold {
namespace {

using Keys = std::vector<Key>;
using Words = std::vector<std::string_view>;

Keys operator+(Keys first, const Keys& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Words all(std::span<const std::string_view> words) { return {words.begin(), words.end()}; }

constexpr std::string_view samples = "number*|range";

Key name_key() { return {"name", "text", "For outputs and messages."}; }
Key mesh_unit_key() { return {"mesh_unit", "text", "That of the mesh file.", all(unit_names)}; }
Key load_key() {
  return {"load",
          "text|circuit",
          "What stands in a gap in place of a numbered port.",
          {"terminated", "open", "short", "none"}};
}
Key impedance_key() { return {"impedance", "number|point", "The reference, in ohms."}; }

Keys density_table() {
  return {{"edges_per_wavelength", "number", "Of the first mesh, at the highest frequency."},
          {"feed_refinement", "number", "Edges at a feed are this many times shorter."}};
}

Keys permittivity_table() {
  return {{"laminate", "text", "It gives the next two their defaults.", laminate_names()},
          {"permittivity", "number", "Relative."},
          {"loss_tangent", "number", "Of the permittivity."}};
}

Keys material_table() {
  return permittivity_table() +
         Keys{{"permeability", "number", "Relative."},
              {"magnetic_loss_tangent", "number", "That of the permeability."}};
}

Keys template_table() {
  return {{"mesh", "text", "The template's file: Gmsh, STL, NASTRAN, UNV or STEP."},
          {"element", "element", "A built-in element, in place of a mesh."},
          mesh_unit_key(),
          {"weld_distance", "number", "Vertices of the file that are this close become one."},
          {"port", "port*", "A gap in the metal."},
          load_key(),
          {"polygon", "polygon*", "Flat metal."},
          {"disc", "disc*", "A metal disc."},
          {"box", "box*", "A metal box."},
          {"cylinder", "tube*", "A closed metal cylinder."},
          {"via", "tube*", "A metal tube with open ends."},
          {"wire", "wire*", "A wire, as a strip four radii wide."},
          {"copper", "copper*", "Flat metal from a Gerber or a DXF file."},
          {"drill", "drill*", "Vias from an Excellon file, or from the circles of a DXF file."}};
}

std::vector<KeyTable> shape_tables() {
  const Key radius{"radius", "number", "In the case's unit."},
      centre{"centre", "point", "[x, y, z]"},
      sides{"sides", "number", "Of the polygon that stands for the circle."},
      points{"points", "point*", "[[x, y, z], ...], round the rim."};
  const Keys rod{
      {"from", "point", "The centre of one end."}, {"to", "point", "That of the other."}, radius};
  const Keys board{
      {"file", "text", "From the case file's folder."},
      {"dxf_layer", "text", "The one to take from a DXF file."},
      {"file_unit", "text", "That of a DXF file, in place of the one it states.", all(unit_names)},
      {"origin", "point", "[x, y] of the file that becomes the template's origin."},
      {"crop", "point*", "[[x, y], [x, y]]: only what lies in this rectangle of the template."}};
  return {
      {"polygon", {points, {"holes", "list", "The points of each hole."}}},
      {"disc", {centre, radius, {"normal", "point", "Along z by default."}, sides}},
      {"box", {{"from", "point", "A corner."}, {"to", "point", "The opposite one."}}},
      {"rod", rod},
      {"tube", rod + Keys{sides}},
      {"wire", rod + Keys{{"across", "point", "The direction of the strip's width."}}},
      {"sphere", {centre, radius}},
      {"prism", {points, {"along", "point", "From the base to the top."}}},
      {"copper", board + Keys{{"layer", "number", "It lies on top of this [[layer]]; 0 is z = 0."},
                              {"z", "number", "Its height, in place of layer."},
                              {"resolution", "number", "Finer detail is smoothed away."}}},
      {"drill", board + Keys{{"layers", "point", "From the top of one [[layer]] to another's."},
                             {"z", "point", "The two heights, in place of layers."},
                             sides}}};
}

std::vector<KeyTable> array_tables() {
  return {
      {"array", Keys{name_key(),
                     {"count", "point|text", "Cells along the two lattice vectors.", {"infinite"}},
                     {"pitch", "point", "[x, y] of a rectangular lattice."},
                     {"lattice", "point*", "[[ax, ay], [bx, by]], in place of pitch."},
                     {"cell_origin", "point", "The corner of the cell in the template."},
                     {"position", "point", "Moves the whole array."},
                     {"map", "text*|round_map", "Which cell stands where, seen from above."},
                     {"cell", "kinds", "The other kinds of cell, by their letters in the map."},
                     {"conductivity", "number", "Of the metal, in S/m."},
                     {"surface_impedance", "number|point", "Of the metal, in ohms a square."},
                     {"dielectric", "dielectric*", "A finite body."},
                     {"metal", "number*", "The surface groups that are metal."}} +
                    template_table() + density_table()},
      {"kind", template_table()},
      {"round_map",
       {{"radius", "number", "Cells within it are the array's own."},
        {"outside", "text", "The letter of the others."}}},
      {"element",
       Keys{{"type", "text", "Which element it is."},
            {"polarization", "text", "Or dual, for two ports.", {"x", "y", "dual", "rhcp", "lhcp"}},
            {"stacked", "flag", "Adds an upper patch."},
            {"dielectric", "material", "Of its body, or of a finite board."},
            {"ground", "flag", "Its own plane at z = 0."},
            {"margin", "number", "Of that plane, beyond the outer cells."},
            {"bare", "flag", "Only the ground plane is kept."},
            {"symmetric", "flag", "The mesh is its own mirror image, so fewer ports are solved."},
            impedance_key()} +
           density_table()},
      {"material", Keys{name_key()} + material_table()},
      {"dielectric", Keys{{"surfaces", "number*", "The surface groups that enclose it."},
                          {"mesh", "text", "A file whose surface encloses it."},
                          {"solids", "number*", "Of the array's STEP file.", {"all"}},
                          {"box", "box", "Its shape."},
                          {"cylinder", "rod", "Its shape."},
                          {"sphere", "sphere", "Its shape."},
                          {"prism", "prism", "Its shape."},
                          name_key(),
                          mesh_unit_key()} +
                         material_table()},
      {"port",
       {name_key(),
        {"from", "point", "One end of its line across the metal."},
        {"to", "point", "The other."},
        {"group", "number", "A line group of the mesh, in place of those."},
        {"direction", "point", "The way that positive current crosses it."},
        {"gap", "number", "Its length along that direction."},
        impedance_key(),
        load_key()}},
      {"circuit",
       {{"resistance", "number", "In ohms."},
        {"inductance", "number", R"(In henries, or as "2 nH".)"},
        {"capacitance", "number", R"(In farads, or as "1 pF".)"},
        {"parallel", "flag", "They are in series otherwise."}}},
      {"layer", Keys{{"thickness", "number", "In the case's unit."}} + permittivity_table()}};
}

std::vector<KeyTable> request_tables() {
  const Words tapers{"uniform", "cosine", "taylor", "chebyshev"};
  const Keys aperture{
      {"taper", "text|taper", "Of the amplitudes.", tapers},
      {"array", "text", "Only this array is driven."},
      {"cell_port", "number", "Only this port of each cell is driven."},
      {"polarization",
       "number",
       "In the beam's direction.",
       {"theta", "phi", "V", "H", "rhcp", "lhcp", "x", "y"}},
      {"sequential_rotation", "flag", "The four cells of each block are driven apart."},
      {"phase_bits", "number", "Of the phase shifters."},
      {"failed", "number*", "Ports that are terminated, and not driven."}};
  const Keys angles{{"theta", samples, "Degrees from z."}, {"phi", samples, "From x towards y."}};
  const Keys direction{{"theta", "number", "Degrees from z."},
                       {"phi", "number", "From x towards y."}};
  const Key start{"start", "number", "The first."}, stop{"stop", "number", "The last."},
      count{"count", "number", "How many there are."};
  return {
      {"frequency",
       {{"values", "number*", R"(In hertz, or as "2.4 GHz".)"},
        start,
        stop,
        count,
        {"spacing", "text", "From start to stop.", {"linear", "log"}},
        {"sweep", "text", "An adaptive one solves only where needed.", {"discrete", "adaptive"}},
        {"tolerance", "number", "Of S in an adaptive sweep."},
        {"pinned", "number*", "Frequencies that are solved in any case."}}},
      {"range", {start, stop, count, {"step", "number", "In place of count."}}},
      {"taper",
       {{"type", "text", "Its shape.", tapers},
        {"side_lobe_db", "number", "For Taylor's and Chebyshev's."},
        {"nbar", "number", "For Taylor's."},
        {"exponent", "number", "Of the cosine."}}},
      {"steer", direction + aperture},
      {"plane_wave", direction + Keys{{"polarization",
                                       "number",
                                       "Or degrees from theta towards phi.",
                                       {"theta", "phi", "V", "H", "rhcp", "lhcp"}}}},
      {"excitation", Keys{name_key(),
                          {"port", "number", "This port alone is driven."},
                          {"steer", "steer", "All ports are phased towards a direction."},
                          {"weights", "text", "A CSV file with a weight for each port."},
                          {"plane_wave", "plane_wave", "It arrives from a direction, with 1 V/m."},
                          {"currents", "flag", "Write its surface currents."}} +
                         aperture},
      {"scan", Keys{name_key()} + angles +
                   Keys{{"all_ports", "flag", "Write every port's active reflection."}} + aperture},
      {"far_field",
       angles + Keys{{"u", samples, "sin(theta) cos(phi)"},
                     {"v", samples, "sin(theta) sin(phi)"},
                     {"co_polar", "number", "Or degrees from x towards y.", {"x", "y"}},
                     {"element_patterns", "flag", "Store the pattern of every port."},
                     {"formats", "text*", "For other programs.", all(pattern_format_names)}}},
      {"near_field",
       {name_key(),
        {"x", samples, "With y and z: a point, a line, a plane or a box."},
        {"y", samples, "See x."},
        {"z", samples, "See x."},
        {"from", "point", "With to and count: any straight line."},
        {"to", "point", "Its other end."},
        count,
        {"points", "point*", "[[x, y, z], ...]"}}},
      {"monostatic", angles},
      {"network", {{"z", "flag", "Write Z too."}, {"y", "flag", "Write Y too."}}},
      {"store",
       {{"port_patterns", "flag", "Keep every port's pattern, for post."},
        {"port_currents", "flag", "Keep every port's currents."}}}};
}

std::vector<KeyTable> root_tables() {
  const Keys outputs{{"excitation", "excitation*", "A way to drive the array."},
                     {"scan", "scan*", "A beam that is steered to each direction in turn."},
                     {"far_field", "far_field", "The directions of the patterns."},
                     {"network", "network", "Other matrices than S."},
                     {"near_field", "near_field*", "Points at which E and H are found."}};
  return {{"case",
           Keys{{"unit", "text", "Of every length.", all(unit_names)},
                {"cut_gaps", "flag", "With false, meshes are not cut round their gaps."},
                {"array", "array*", "A cell, and how it repeats."},
                {"mesh", "mesh", "Refine the mesh to a tolerance."},
                {"solver", "solver", "The method and its tolerance."},
                {"ground", "text", "A perfect conductor below z = 0.", {"infinite", "none"}},
                {"layer", "layer*", "An endless dielectric, from z = 0 upwards."},
                {"infinite_twin", "flag", "Compare the scans with those of the infinite array."},
                {"design_frequency", "number", R"(So that a length may be "0.5 wavelength".)"},
                {"parameters", "names", "Numbers and formulas, for use in other formulas."},
                {"tune", "tune", "For ninefold tune."},
                {"frequency", "frequency", "The frequencies to solve."},
                {"monostatic", "monostatic", "The directions of the radar cross-section."},
                {"store", "store", "What results.h5 keeps of each port."}} +
               outputs},
          {"post", outputs},
          {"mesh", {{"tolerance", "number", "The largest error that the mesh may cause in S."}}},
          {"solver",
           {{"method", "text", "By default the cheapest that fits.", all(method_names)},
            {"tolerance", "number", "The largest error in S, on the mesh as it is."}}},
          {"tune",
           {{"vary", "names", "The lower and upper limit of each parameter."},
            {"sweep", "names", "In place of vary: the values of each."},
            {"match_db", "number", "The highest reflection."},
            {"axial_ratio_db", "number", "The highest axial ratio in the scans."},
            {"most_runs", "number", "Of vary."}}}};
}

const std::vector<Key>& table_named(std::string_view name) {
  const auto found = std::ranges::find(key_tables(), name, &KeyTable::name);
  if (found == key_tables().end()) throw std::logic_error("no such table of keys");
  return found->keys;
}

}  // namespace

std::span<const KeyTable> key_tables() {
  static const std::vector<KeyTable> tables = [] {
    std::vector<KeyTable> joined;
    for (const auto make : {root_tables, array_tables, shape_tables, request_tables})
      std::ranges::move(make(), std::back_inserter(joined));
    return joined;
  }();
  return tables;
}

std::vector<std::string_view> keys_of(std::string_view table) {
  std::vector<std::string_view> names;
  std::ranges::transform(table_named(table), std::back_inserter(names), &Key::name);
  return names;
}

const Key& key_of(std::string_view table, std::string_view key) {
  const std::vector<Key>& keys = table_named(table);
  const auto found = std::ranges::find(keys, key, &Key::name);
  if (found == keys.end()) throw std::logic_error("no such key");
  return *found;
}

}  // namespace ninefold
