#include <limits>
#include <set>

#include "core/text.hpp"
#include "mesh/mesh_builder.hpp"
#include "mesh/readers.hpp"
#include "mesh/scanner.hpp"

namespace ninefold {
namespace {

using Shape = NumberedElement::Shape;

struct ElementType {
  int code;
  Shape shape;
  int nodes;
};

constexpr auto element_types = [] {
  using enum Shape;
  return std::to_array<ElementType>(
      {{2, triangle, 3},     {1, line, 2},         {3, quadrangle, 4}, {4, volume, 4},
       {5, volume, 8},       {6, volume, 6},       {7, volume, 5},     {8, line, 3},
       {9, triangle, 6},     {10, quadrangle, 9},  {11, volume, 10},   {12, volume, 27},
       {13, volume, 18},     {14, volume, 14},     {15, point, 1},     {16, quadrangle, 8},
       {17, volume, 20},     {18, volume, 15},     {19, volume, 13},   {20, triangle, 9},
       {21, triangle, 10},   {22, triangle, 12},   {23, triangle, 15}, {24, triangle, 15},
       {25, triangle, 21},   {26, line, 4},        {27, line, 5},      {28, line, 6},
       {29, volume, 20},     {30, volume, 35},     {31, volume, 56},   {36, quadrangle, 16},
       {37, quadrangle, 25}, {38, quadrangle, 36}, {92, volume, 64},   {93, volume, 125}});
}();

/// Text and binary files hold the same numbers in the same order, but for the elements of
/// version 2.
class GmshReader {
 public:
  GmshReader(std::string_view data, const std::string& name) : in_(data, name), builder_(name) {}

  MeshFile read() {
    bool has_elements = false;
    for (std::string_view title = in_.word(); !title.empty(); title = in_.word()) {
      constexpr std::size_t longest_title = 64;
      if (!title.starts_with('$') || title.size() > longest_title) {
        in_.unexpected(title, "a section such as $Nodes");
      }
      const std::string section = lower_case(title.substr(1));
      const std::string end = "$End" + std::string(title.substr(1));
      in_.line();
      if (read_section(section)) {
        in_.expect(end);
      } else {
        in_.pass(end);
      }
      has_elements = has_elements || section == "elements";
    }
    if (!has_elements) in_.cut_off("$Elements");
    MeshFile file = builder_.finish();
    explain_groups(file);
    explain_partitions(file);
    return file;
  }

 private:
  bool read_section(const std::string& section) {
    if (section == "meshformat") {
      read_format();
    } else if (section == "physicalnames") {
      read_names();
    } else if (section == "entities" && version_4_) {
      read_entities(false);
    } else if (section == "partitionedentities" && version_4_) {
      partition_count_ = size();
      for (std::int64_t left = claimed(size(), "entities", max_mesh_nodes); left > 0; --left) {
        tag();  // a ghost entity and its partition
        tag();
      }
      read_entities(true);
    } else if (section == "nodes" || section == "parametricnodes") {
      version_4_ ? read_nodes_4() : read_nodes_2(section != "nodes");
    } else if (section == "elements") {
      version_4_ ? read_elements_4() : read_elements_2();
    } else {
      return false;
    }
    return true;
  }

  // The format's int, size_t and double.
  std::int64_t tag() { return in_.binary() ? in_.raw<std::int32_t>() : in_.integer(); }
  std::int64_t size() { return in_.binary() && size_bytes_ == 8 ? in_.raw<std::int64_t>() : tag(); }
  double real() { return in_.binary() ? in_.raw<double>() : in_.number(); }

  void end_record() {
    if (!in_.binary()) in_.end_line();
  }

  std::int64_t claimed(std::int64_t count, std::string_view what,
                       std::int64_t limit = max_mesh_elements) {
    in_.check_count(count, what, limit, 2);
    return count;
  }

  /// A count that is text on a line of its own, even in a binary file.
  std::int64_t count_line(std::string_view what, std::int64_t limit) {
    const std::int64_t count = claimed(in_.integer(), what, limit);
    in_.end_line();
    return count;
  }

  void require_total(std::int64_t found, std::int64_t total, std::string_view what) const {
    if (found == total) return;
    in_.fail("the header claims {} {}, but {} follow. The file is damaged: export it again.", total,
             what, found);
  }

  void read_format() {
    const double version = in_.number();
    version_4_ = version == 4.1;
    if (!version_4_ && (version < 2 || version > 2.2)) {
      in_.fail(
          "Gmsh format {:.1f} is not supported. Save the mesh as version 4.1 or 2.2 (gmsh -format "
          "msh41).",
          version);
    }
    const bool binary = in_.integer() != 0;
    size_bytes_ = in_.integer();
    in_.end_line();
    if (!binary) return;
    in_.set_binary(std::endian::little);
    const std::int64_t one = tag();
    if (one == 1 << 24) in_.set_binary(std::endian::big);
    if ((one != 1 && one != 1 << 24) || (size_bytes_ != 8 && !(version_4_ && size_bytes_ == 4))) {
      in_.fail("the header of this binary file is damaged. Export the mesh again.");
    }
  }

  void read_names() {
    for (std::int64_t left = count_line("names", max_mesh_triangles); left > 0; --left) {
      const std::int64_t dimension = in_.integer(), group = in_.integer();
      std::string_view name = trimmed(in_.line());
      if (name.size() >= 2 && name.starts_with('"') && name.ends_with('"')) {
        name = name.substr(1, name.size() - 2);
      }
      if (name.empty()) continue;
      if (dimension == 1) builder_.name_group(group, std::string(name));
      if (dimension == 2) builder_.name_surface(group, std::string(name));
      names_[std::string(name)] |= dimension == 1;
    }
  }

  /// A minus sign on a physical group gives the orientation.
  std::int64_t group_tag() {
    return std::abs(std::max(tag(), -std::numeric_limits<std::int64_t>::max()));
  }

  void read_entities(bool partitioned) {
    std::array<std::int64_t, 4> counts{};
    for (std::int64_t& count : counts) count = claimed(size(), "entities", max_mesh_nodes);
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (std::int64_t left = counts[dimension]; left > 0; --left) {
        const std::int64_t entity = tag();
        if (partitioned) {
          if (tag() != dimension) cuts_.emplace(dimension, entity);
          tag();  // the entity that it is a piece of
          const std::int64_t count = claimed(size(), "partitions");
          for (std::int64_t i = 0; i < count; ++i) {
            if (const std::int64_t partition = tag(); count == 1)
              partition_of_[{dimension, entity}] = partition;
          }
        }
        // The bounding box is passed unread: that of an empty entity need not be finite.
        for (int i = 0; i < (dimension == 0 ? 3 : 6); ++i) in_.binary() ? in_.bytes(8) : in_.word();
        for (std::int64_t groups = claimed(size(), "groups", 1000); groups > 0; --groups) {
          const std::int64_t group = group_tag();
          if (dimension == 1) curve_groups_[entity].insert(group);
          if (dimension == 2) surface_groups_[entity].insert(group);
        }
        if (dimension == 0) continue;
        for (std::int64_t bounds = claimed(size(), "boundaries"); bounds > 0; --bounds) tag();
      }
    }
  }

  Vec3 position() { return checked({real(), real(), real()}, in_); }

  void read_nodes_2(bool parametric) {
    for (std::int64_t left = count_line("nodes", max_mesh_nodes); left > 0; --left) {
      const std::int64_t number = tag();
      builder_.add_node(number, position());
      if (parametric) {
        const std::int64_t dimension = tag();
        tag();
        for (int i = 0; i < dimension && dimension < 3; ++i) real();
      }
      end_record();
    }
  }

  /// Calls read_block(dimension, entity, kind, count) for each block of a section of version 4.
  template <class ReadBlock>
  void read_blocks(std::string_view what, std::int64_t limit, ReadBlock read_block) {
    const std::int64_t blocks = size(), total = claimed(size(), what, limit);
    size();  // the lowest and the highest number
    size();
    std::int64_t found = 0;
    for (std::int64_t left = claimed(blocks, "blocks"); left > 0; --left) {
      const std::int64_t dimension = tag(), entity = tag(), kind = tag();
      const std::int64_t count = claimed(size(), what, limit);
      read_block(dimension, entity, kind, count);
      found += count;
    }
    require_total(found, total, what);
  }

  void read_nodes_4() {
    read_blocks(
        "nodes", max_mesh_nodes,
        [&](std::int64_t dimension, std::int64_t, std::int64_t parametric, std::size_t count) {
          std::vector<std::int64_t> numbers(count);
          for (std::int64_t& number : numbers) number = size();
          for (const std::int64_t number : numbers) {
            builder_.add_node(number, position());
            for (std::int64_t i = 0; parametric != 0 && i < dimension; ++i) real();
            end_record();
          }
        });
  }

  [[nodiscard]] const ElementType& type_of(std::int64_t code) const {
    const auto type = std::ranges::find(element_types, code, &ElementType::code);
    if (type != element_types.end()) return *type;
    in_.fail(
        "element type {} is not supported. Export triangles or quadrangles of first or second "
        "order.",
        code);
  }

  NumberedElement read_element(std::int64_t number, const ElementType& type) {
    NumberedElement element{number, type.shape, type.nodes > 4};
    for (int i = 0; i < type.nodes; ++i) {
      const std::int64_t node = version_4_ ? size() : tag();
      if (i < 4) element.corners[i] = node;
    }
    end_record();
    return element;
  }

  void read_elements_2() {
    const std::int64_t total = count_line("elements", max_mesh_elements);
    const auto read_one = [&](std::int64_t number, const ElementType& type, std::int64_t tags) {
      // The tags are the physical group, the entity, the count of partitions, and those.
      const std::int64_t group = tags > 0 ? group_tag() : 0;
      for (std::int64_t i = 1; i < tags; ++i) {
        if (const std::int64_t value = tag(); i == 3) partitions_.insert(value);
      }
      const bool is_face = type.shape == Shape::triangle || type.shape == Shape::quadrangle;
      faces_without_partition_ += is_face && tags < 4 ? 1 : 0;
      has_groups_ = has_groups_ || group != 0;
      NumberedElement element = read_element(number, type);
      element.group = group;
      if (element.shape == Shape::line && group != 0) {
        builder_.add_line(element, group);
      } else if (const auto face = builder_.add_element(element); face && group != 0) {
        builder_.add_member(*face, group);
      }
    };
    std::int64_t found = 0;
    while (found < total) {
      if (in_.binary()) {
        const ElementType& type = type_of(tag());
        const std::int64_t count = claimed(tag(), "elements"), tags = tag();
        for (std::int64_t i = 0; i < count; ++i) read_one(tag(), type, tags);
        found += count;
      } else {
        const std::int64_t number = tag();
        const ElementType& type = type_of(tag());
        read_one(number, type, tag());
        ++found;
      }
    }
    require_total(found, total, "elements");
  }

  void add_element_4(const NumberedElement& element, std::int64_t entity) {
    const auto face = builder_.add_element(element);
    const auto groups = surface_groups_.find(entity);
    if (!face || groups == surface_groups_.end()) return;
    for (const std::int64_t group : groups->second) builder_.add_member(*face, group);
  }

  void read_elements_4() {
    read_blocks(
        "elements", max_mesh_elements,
        [&](std::int64_t dimension, std::int64_t entity, std::int64_t code, std::int64_t count) {
          const ElementType& type = type_of(code);
          const auto groups =
              type.shape == Shape::line ? curve_groups_.find(entity) : curve_groups_.end();
          const bool is_cut = cuts_.contains({dimension, entity});
          // Later Gmsh lists the entities of all partitions in the file of each.
          const auto partition = partition_of_.find({dimension, entity});
          if (count > 0 && partition != partition_of_.end()) partitions_.insert(partition->second);
          for (; count > 0; --count) {
            const NumberedElement element = read_element(size(), type);
            if (is_cut) {
              ++cut_elements_;
            } else if (groups == curve_groups_.end()) {
              add_element_4(element, entity);
            } else {
              for (const auto group : groups->second) builder_.add_line(element, group);
            }
          }
        });
  }

  void explain_groups(MeshFile& file) const {
    const std::string save_all =
        "Gmsh's Mesh.SaveAll (-save_all) drops all groups from format 2.2. Turn it off, or save as "
        "format 4.1";
    const bool saved_all = !version_4_ && !has_groups_;
    for (const auto& [name, of_curves] : names_) {
      if (file.lines.contains(name)) continue;
      file.unusable_groups[name] =
          of_curves
              ? fmt::format(
                    "the mesh names the group {}, but it has no elements. {}.", in_quotes(name),
                    saved_all ? save_all : "Add the port's curve to it in Gmsh, and mesh again")
              : fmt::format(
                    "the group {} is not one of curves. Name a physical curve across the gap in "
                    "Gmsh.",
                    in_quotes(name));
    }
    if (saved_all) {
      file.unusable_groups[""] = fmt::format(
          "the mesh has no line groups. Name a physical curve in Gmsh, or give the port's ends "
          "with from and to. {}.",
          save_all);
    }
  }

  void explain_partitions(MeshFile& file) const {
    if (cut_elements_ > 0) {
      file.notes.push_back("left out " + counted(cut_elements_, "element") +
                           " that only partitioning added");
    }
    if (partitions_.size() == 1 && (version_4_ ? partition_count_ > 1 : *partitions_.begin() > 0)) {
      file.warnings.push_back(
          fmt::format("the file holds only partition {} of a mesh, so metal may be missing. Save "
                      "the whole mesh in one file, without -part_split",
                      *partitions_.begin()));
    }
    if (!partitions_.empty() && faces_without_partition_ > 0) {
      file.warnings.push_back(fmt::format(
          "the mesh is partitioned, with {} in no partition. These may be cuts through a volume, "
          "and are taken as metal. Save the mesh unpartitioned, or as format 4.1",
          counted(faces_without_partition_, "surface element")));
    }
  }

  Scanner in_;
  MeshBuilder builder_;
  bool version_4_ = false;
  std::int64_t size_bytes_ = 8;
  std::map<std::int64_t, std::set<std::int64_t>> curve_groups_, surface_groups_;
  std::map<std::string, bool> names_;  ///< of physical groups, and whether one is of curves
  bool has_groups_ = false;            ///< whether any element of version 2 has one

  std::int64_t partition_count_ = 0;
  std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t> partition_of_;  ///< of an entity
  std::set<std::int64_t> partitions_;  ///< those that the file holds
  /// Dimension and tag of the entities that partitioning has cut through the model's own.
  std::set<std::pair<std::int64_t, std::int64_t>> cuts_;
  std::int64_t cut_elements_ = 0, faces_without_partition_ = 0;
};

}  // namespace

MeshFile read_gmsh(std::string_view text_or_bytes, const std::string& name) {
  return GmshReader(text_or_bytes, name).read();
}

}  // namespace ninefold
