// The I-DEAS universal format, as FreeCAD, Salome and Gmsh write it: numbered datasets, each
// between two lines of -1.
#include <set>

#include "core/text.hpp"
#include "mesh/mesh_builder.hpp"
#include "mesh/readers.hpp"
#include "mesh/scanner.hpp"

namespace ninefold {
namespace {

using Shape = NumberedElement::Shape;

constexpr std::int64_t delimiter = -1;

bool is_among(std::int64_t value, std::initializer_list<std::int64_t> values) {
  return std::ranges::count(values, value) > 0;
}

/// The shape of an element, and the step from one corner to the next among its nodes.
struct NodeOrder {
  Shape shape;
  std::int64_t step = 1;
};

/// Descriptors 41 to 76 and 91 to 96 are plane elements, plates, membranes and thin shells. The
/// last digit gives the order, and nodes run round the rim. Gmsh writes orders that the format
/// lacks under the linear descriptor, with the corners first.
std::optional<NodeOrder> node_order(std::int64_t descriptor, std::int64_t nodes) {
  if (descriptor >= 11 && descriptor <= 32 && nodes >= 2)
    return {{Shape::line, nodes == 3 ? 2 : 1}};
  if ((descriptor >= 101 && descriptor <= 119) || descriptor == 312) return {{Shape::volume}};
  if (descriptor >= 121 && descriptor <= 161) return {{Shape::point}};  // links, springs and masses
  const std::int64_t digit = descriptor % 10, step = (digit + 2) % 3 + 1;
  if (!is_among(descriptor / 10, {4, 5, 6, 7, 9}) || digit < 1 || digit > 6) return std::nullopt;
  if (step == 1 ? is_among(nodes, {3, 10, 15, 21}) : is_among(nodes - 3 * step, {0, 1})) {
    return {{Shape::triangle, step}};
  }
  if (step == 1 ? is_among(nodes, {4, 9, 16, 25, 36}) : is_among(nodes - 4 * step, {0, 1})) {
    return {{Shape::quadrangle, step}};
  }
  return std::nullopt;
}

class UnvReader {
 public:
  UnvReader(std::string_view text, const std::string& name) : in_(text, name), builder_(name) {}

  MeshFile read() {
    for (std::string_view word = in_.word(); !word.empty(); word = in_.word()) {
      if (word != "-1") in_.unexpected(word, "the -1 that opens a dataset");
      read_dataset(in_.integer());
    }
    const std::vector<std::string> without_lines = add_lines();
    add_surface_groups();
    MeshFile file = builder_.finish();
    file.stated_unit_m = unit_m_;
    const std::string remedy =
        "Export a group of edges across the gap, or give the port's ends with from and to.";
    file.unusable_groups[""] = "the mesh has no line groups. " + remedy;
    for (const std::string& name : without_lines) {
      file.unusable_groups[name] =
          fmt::format("the group {} holds no edges. {}", in_quotes(name), remedy);
    }
    return file;
  }

 private:
  void read_dataset(std::int64_t dataset) {
    in_.end_line();
    if (dataset == 2411 || dataset == 781)
      return read_records([&](auto label) { read_node(label); });
    if (dataset == 2412) return read_records([&](auto label) { read_element(label); });
    if (is_among(dataset, {2417, 2429, 2430, 2432, 2435, 2452, 2467, 2477})) {
      return read_records([&](auto label) { read_group(label, dataset >= 2435); });
    }
    if (dataset == 2420) {
      in_.integer();  // the part, and its name
      read_name();
      return read_records([&](auto label) { read_axes(label); });
    }
    if (is_among(dataset, {15, 71, 780})) {
      in_.fail(
          "the old dataset {} is not supported. Export nodes as dataset 2411 and elements as 2412, "
          "or as NASTRAN.",
          dataset);
    }
    if (dataset == 164) read_unit();
    // The delimiter stands in six columns, and a value of -1 in ten or more.
    while (in_.bytes_left() > 0) {
      const std::string_view line = in_.line();
      if (trimmed(line) == "-1" && line.find('1') < 8) return;
    }
    in_.cut_off("the -1 that ends a dataset");
  }

  template <class ReadRecord>
  void read_records(ReadRecord read_record) {
    for (auto label = in_.integer(); label != delimiter; label = in_.integer()) read_record(label);
  }

  double real() {
    const std::string_view word = in_.word();
    if (const auto value = parse_fortran_number(std::string(word))) return *value;
    in_.unexpected(word, "a finite number");
  }

  /// The next line of text. It is empty if the delimiter or a record of numbers comes first.
  std::string read_name() {
    const std::string_view first = in_.word();
    in_.rewind_to(first);
    const std::string_view line = trimmed(in_.line());
    Scanner words(line, "");
    const auto is_number = [&] {
      return parse_fortran_number(std::string(words.word())).has_value();
    };
    const bool opens_with_number = is_number();
    if (line != "-1" && !(opens_with_number && is_number())) return std::string(line);
    in_.rewind_to(first);
    return {};
  }

  /// The file's lengths divided by the first factor are metres.
  void read_unit() {
    in_.integer();
    in_.line();
    if (const double factor = real(); factor > 1e-12) unit_m_ = 1 / factor;
  }

  void read_axes(std::int64_t label) {
    bool is_global = in_.integer() == 0;  // Cartesian
    in_.integer();                        // the colour
    read_name();
    for (int i = 0; i < 12; ++i) {  // three axes and the origin
      is_global = std::abs(real() - (i % 4 == 0 ? 1 : 0)) < 1e-12 && is_global;
    }
    if (is_global) return;
    local_axes_.insert(label);
    require_global_axes(label);
  }

  /// Writers disagree on whether a node's coordinates are in its export system or in the part's.
  void require_global_axes(std::int64_t label) const {
    if (!local_axes_.contains(label) || !used_axes_.contains(label)) return;
    in_.fail(
        "nodes in the local coordinate system {} are not supported. Export the mesh in global "
        "coordinates, or as NASTRAN.",
        label);
  }

  void read_node(std::int64_t label) {
    const std::int64_t axes = in_.integer();
    if (used_axes_.insert(axes).second) require_global_axes(axes);
    in_.integer();  // the axes of displacements, and the colour
    in_.integer();
    builder_.add_node(label, checked({real(), real(), real()}, in_));
    in_.end_line();
  }

  void read_element(std::int64_t label) {
    const std::int64_t descriptor = in_.integer();
    for (int i = 0; i < 3; ++i) in_.integer();  // the property, the material and the colour
    const std::int64_t nodes = in_.integer();
    in_.check_count(nodes, "nodes in an element", 1000, 2);
    const auto order = node_order(descriptor, nodes);
    if (!order) {
      in_.fail(
          "elements of the kind {} with {} are not supported. Export triangles or quadrangles of "
          "first or second order.",
          descriptor, counted(nodes, "node"));
    }
    in_.end_line();
    if (order->shape == Shape::line) {
      for (int i = 0; i < 3; ++i) in_.integer();  // a beam's orientation and cross-sections
      in_.end_line();
    }
    NumberedElement element{label, order->shape, nodes > 4};
    for (std::int64_t i = 0; i < nodes; ++i) {
      const std::int64_t node = in_.integer();
      if (i % order->step == 0 && i / order->step < 4) element.corners[i / order->step] = node;
    }
    in_.end_line();
    if (element.shape != Shape::line) {
      if (const auto face = builder_.add_element(element)) faces_.emplace_back(label, *face);
      return;
    }
    builder_.require_within(std::ssize(lines_) + 1, max_mesh_triangles, "lines");
    lines_.push_back(element);
  }

  void read_group(std::int64_t label, bool has_four_fields) {
    std::int64_t count = in_.integer();  // the last number of the line
    for (auto word = in_.word_in_line(); !word.empty(); word = in_.word_in_line()) {
      count = parse_integer(word).value_or(-1);
    }
    in_.check_count(count, "members of a group", max_mesh_elements, 4);
    const std::string name = read_name();
    auto& members = groups_[name.empty() ? std::to_string(label) : name];
    for (; count > 0; --count) {
      constexpr std::int64_t finite_element = 8;
      const std::int64_t kind = in_.integer(), member = in_.integer();
      if (kind == finite_element) members.push_back(member);
      for (int i = 0; has_four_fields && i < 2; ++i) in_.integer();
    }
  }

  void add_surface_groups() {
    std::ranges::sort(faces_);
    for (std::int64_t group = -1; const auto& [name, members] : groups_) {
      // The file's own numbers are not shown to the user, so these are none that a case can give.
      builder_.name_surface(--group, name);
      for (const std::int64_t member : members) {
        const auto face = std::ranges::lower_bound(faces_, std::pair(member, std::size_t{0}));
        if (face != faces_.end() && face->first == member) builder_.add_member(face->second, group);
      }
    }
  }

  /// Hands the lines to the builder, and returns the names of the groups that have none.
  std::vector<std::string> add_lines() {
    std::ranges::stable_sort(lines_, {}, &NumberedElement::number);
    std::vector<bool> grouped(lines_.size());
    std::vector<std::string> without_lines;
    for (std::int64_t group = 0; const auto& [name, members] : groups_) {
      builder_.name_group(++group, name);
      bool has_lines = false;
      for (const std::int64_t member : members) {
        const auto line = std::ranges::lower_bound(lines_, member, {}, &NumberedElement::number);
        if (line == lines_.end() || line->number != member) continue;
        builder_.add_line(*line, group);
        grouped[line - lines_.begin()] = has_lines = true;
      }
      if (!has_lines) without_lines.push_back(name);
    }
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      if (!grouped[i]) builder_.add_element(lines_[i]);
    }
    return without_lines;
  }

  Scanner in_;
  MeshBuilder builder_;
  std::optional<double> unit_m_;
  std::set<std::int64_t> local_axes_, used_axes_;
  std::vector<NumberedElement> lines_;
  std::vector<std::pair<std::int64_t, std::size_t>> faces_;  ///< label, and index in the builder
  std::map<std::string, std::vector<std::int64_t>> groups_;  ///< the labels of their elements
};

}  // namespace

bool opens_unv_dataset(std::string_view text) {
  Scanner in(text, "");
  return in.word() == "-1" && in.word_in_line().empty() && parse_integer(in.word()) > 0;
}

MeshFile read_unv(std::string_view text, const std::string& name) {
  return UnvReader(text, name).read();
}

}  // namespace ninefold
