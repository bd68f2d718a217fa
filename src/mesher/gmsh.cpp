#include "mesher/gmsh.hpp"

#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <set>
#include <string>
#include <system_error>
#include <unordered_map>

namespace ninefold::gmsh {
namespace {

using std::size_t;

constexpr int line_element = 1, triangle_element = 2, new_tag = -1;
void* const no_array = nullptr;

/// The functions below are called as gmshc.h declares them in versions 4.8 to 4.15. Any other minor
/// version may have changed their parameters.
constexpr int oldest_minor = 8, newest_minor = 15;
int minor_version = 0;

std::map<Entity, Role> surface_roles;

/// The library in the folder gmsh/ beside this program; or else the one that the build found, at
/// its path or wherever the system now has that name.
void* load_library() {
  namespace fs = std::filesystem;
  const fs::path bundle = fs::read_symlink("/proc/self/exe").parent_path() / "gmsh";
  std::error_code absent;
  for (const fs::path& file : fs::directory_iterator(bundle, absent)) {
    if (file.filename().string().starts_with("libgmsh")) return dlopen(file.c_str(), RTLD_LAZY);
  }
  const bool in_place = access(NINEFOLD_GMSH_LIBRARY, F_OK) == 0;
  return dlopen(in_place ? NINEFOLD_GMSH_LIBRARY : NINEFOLD_GMSH_SONAME, RTLD_LAZY);
}

/// Calls the function "gmsh" + `name` of the C API. Each argument must have its parameter's type.
template <class Result = void, class... Arguments>
Result call_unchecked(const std::string& name, Arguments... arguments) {
  static void* const library = load_library();
  void* const address = library != nullptr ? dlsym(library, ("gmsh" + name).c_str()) : nullptr;
  if (address == nullptr) {
    throw std::runtime_error(
        std::string("elements and STEP files need Gmsh's library, which did not load (") +
        dlerror() + "). Install it; Debian and Ubuntu have it in libgmsh-dev.");
  }
  return reinterpret_cast<Result (*)(Arguments...)>(address)(arguments...);
}

/// An array that Gmsh has allocated.
template <class T>
struct Returned {
  T* data = nullptr;
  size_t size = 0;

  Returned() = default;
  Returned(const Returned&) = delete;
  Returned& operator=(const Returned&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): the library has loaded
  ~Returned() { call_unchecked("Free", static_cast<void*>(data)); }
  T operator[](size_t index) const { return data[index]; }
};

std::string last_error() {
  Returned<char> text;
  int code = 0;
  call_unchecked("LoggerGetLastError", &text.data, &code);
  return code == 0 ? text.data : "unknown error";
}

struct ErrorCheck {
  int code = 0;
  ~ErrorCheck() noexcept(false) {  // NOLINT(bugprone-exception-escape): nothing else can throw
    if (code != 0) throw Error(last_error());
  }
};

/// Adds the last parameter, the error code, and throws the error.
template <class Result = void, class... Arguments>
Result call(const std::string& name, Arguments... arguments) {
  ErrorCheck check;
  return call_unchecked<Result>(name, arguments..., &check.code);
}

/// Gmsh takes entities as pairs of integers.
int* pairs(Entities& list) {
  static_assert(sizeof(Entity) == 2 * sizeof(int));
  return reinterpret_cast<int*>(list.data());
}

Entities as_entities(const Returned<int>& numbers) {
  Entities list;
  for (size_t at = 0; at < numbers.size; at += 2) list.push_back({numbers[at], numbers[at + 1]});
  return list;
}

std::vector<Vec3> as_points(const Returned<double>& xyz) {
  std::vector<Vec3> points;
  for (size_t at = 0; at < xyz.size; at += 3) points.push_back({xyz[at], xyz[at + 1], xyz[at + 2]});
  return points;
}

std::vector<Vec3> evaluate(Entity entity, std::vector<double> parameters) {
  Returned<double> xyz;
  call("ModelGetValue", entity.dimension, entity.tag, parameters.data(), parameters.size(),
       &xyz.data, &xyz.size);
  return as_points(xyz);
}

double parameter_at(Entity line, Vec3 position) {
  std::array given{position.x, position.y, position.z};
  Returned<double> parameters;
  call("ModelGetParametrization", line.dimension, line.tag, given.data(), given.size(),
       &parameters.data, &parameters.size);
  return parameters[0];
}

struct Nodes {
  std::vector<size_t> tags;
  std::vector<Vec3> positions;
};

Nodes nodes(Entity entity) {
  Returned<size_t> tags;
  Returned<double> xyz, parameters;
  call("ModelMeshGetNodes", &tags.data, &tags.size, &xyz.data, &xyz.size, &parameters.data,
       &parameters.size, entity.dimension, entity.tag, 0, 0);
  return {{tags.data, tags.data + tags.size}, as_points(xyz)};
}

/// The node tags of an entity's elements of one type, element after element.
std::vector<size_t> element_nodes(int type, int tag) {
  Returned<size_t> elements, corners;
  call("ModelMeshGetElementsByType", type, &elements.data, &elements.size, &corners.data,
       &corners.size, tag, size_t{0}, size_t{1});
  return {corners.data, corners.data + corners.size};
}

bool is_flat(Entity entity) {
  Returned<char> type;
  call("ModelGetType", entity.dimension, entity.tag, &type.data);
  return std::string_view(type.data) == (entity.dimension == curve ? "Line" : "Plane");
}

Entities known_entities(int dimension) {
  Returned<int> list;
  call("ModelGetEntities", &list.data, &list.size, dimension);
  return as_entities(list);
}

/// `vertices` gives the number of each node that a triangle has.
std::map<std::array<int, 2>, Entity> curved_edges(const std::unordered_map<size_t, int>& vertices) {
  std::map<std::array<int, 2>, Entity> edges;
  // The curves come last, to take their edges from the surfaces that they bound.
  for (const int dimension : {surface, curve}) {
    for (const Entity entity : known_entities(dimension)) {
      const bool flat = is_flat(entity);
      if (flat && dimension == surface) continue;
      const size_t corners = dimension + 1;
      const std::vector<size_t> tags =
          element_nodes(dimension == curve ? line_element : triangle_element, entity.tag);
      for (size_t at = 0; at < tags.size(); ++at) {
        const auto from = vertices.find(tags[at]),
                   to = vertices.find(tags[at - at % corners + (at + 1) % corners]);
        if (from == vertices.end() || to == vertices.end()) continue;
        const auto [low, high] = std::minmax(from->second, to->second);
        edges[{low, high}] = entity;
        if (flat) edges.erase({low, high});
      }
    }
  }
  return edges;
}

int add_point(Vec3 position) {
  return call<int>("ModelOccAddPoint", position.x, position.y, position.z, 0.0, new_tag);
}

/// A line between two points, or a spline through more.
int add_curve(std::vector<int> points) {
  if (points.size() == 2) return call<int>("ModelOccAddLine", points[0], points[1], new_tag);
  const int spline = minor_version < 11
                         ? call<int>("ModelOccAddSpline", points.data(), points.size(), new_tag)
                         : call<int>("ModelOccAddSpline", points.data(), points.size(), new_tag,
                                     /*tangents=*/no_array, size_t{0});
  Entities guides;
  for (size_t at = 1; at + 1 < points.size(); ++at) guides.push_back({point, points[at]});
  remove(guides, false);
  return spline;
}

int add_loop(const Outline& outline) {
  const int first = add_point(outline.front().position);
  std::vector<int> curves, run{first};
  for (size_t at = 1; at <= outline.size(); ++at) {
    const bool closing = at == outline.size();
    run.push_back(closing ? first : add_point(outline[at].position));
    if (!closing && outline[at].smooth) continue;
    curves.push_back(add_curve(run));
    run = {run.back()};
  }
  return call<int>("ModelOccAddCurveLoop", curves.data(), curves.size(), new_tag);
}

}  // namespace

void start() {
  // The version is known only afterwards. From 4.9 on, `run` comes before the error code, which
  // may be null: so these zeros suit every version.
  call_unchecked("Initialize", 0, no_array, /*readConfigFiles=*/0, no_array, no_array);
  Returned<char> text;
  call("OptionGetString", "General.Version", &text.data);
  const std::string version = text.data;
  if (version.starts_with("4."))
    minor_version = static_cast<int>(std::strtol(version.c_str() + 2, nullptr, 10));
  if (minor_version < oldest_minor || minor_version > newest_minor) {
    throw std::runtime_error("elements and STEP files need a Gmsh from 4." +
                             std::to_string(oldest_minor) + " to 4." +
                             std::to_string(newest_minor) + ", and this is " + version +
                             ". Build ninefold with one of those, or install its wheel.");
  }
  set("General.Terminal", 0);
  set("General.NumThreads", 1);
}

void set(const char* option, double value) { call("OptionSetNumber", option, value); }

void add_line(const Segment& segment) { add_curve({add_point(segment[0]), add_point(segment[1])}); }

Role& role_of(Entity face) { return surface_roles[face]; }

Entity add_face(const FlatFace& face, Role role) {
  std::vector<int> loops;
  for (Outline outline : face) {
    // Gmsh takes a hole to wind as the outline does; otherwise the face is silently invalid.
    if (dot(area_vector(outline), area_vector(face.front())) < 0) {
      std::reverse(outline.begin() + 1, outline.end());
    }
    loops.push_back(add_loop(outline));
  }
  const Entity made{surface,
                    call<int>("ModelOccAddPlaneSurface", loops.data(), loops.size(), new_tag)};
  role_of(made) = role;
  return made;
}

Entity add_solid(const Solid& solid) {
  const auto [x, y, z] = solid.base.front().position;
  const auto [dx, dy, dz] = solid.along;
  if (solid.kind == Solid::sphere) {
    return {volume, call<int>("ModelOccAddSphere", x, y, z, solid.radius, new_tag, -pi / 2, pi / 2,
                              2 * pi)};
  }
  if (solid.kind == Solid::cylinder) {
    return {volume,
            call<int>("ModelOccAddCylinder", x, y, z, dx, dy, dz, solid.radius, new_tag, 2 * pi)};
  }
  Entities base{add_face({solid.base})};
  Returned<int> list;
  call("ModelOccExtrude", pairs(base), size_t{2}, dx, dy, dz, &list.data, &list.size,
       /*numElements=*/no_array, size_t{0}, /*heights=*/no_array, size_t{0}, /*recombine=*/0);
  return std::ranges::max(as_entities(list));
}

void import_step(std::string_view bytes) {
  // A file in memory has nothing beside it, and this call goes straight to the STEP reader.
  const int file = memfd_create("step", 0);
  if (file < 0 || write(file, bytes.data(), bytes.size()) != std::ssize(bytes)) {
    throw std::system_error(errno, std::generic_category(), "cannot pass the STEP file to Gmsh");
  }
  set("Geometry.OCCImportLabels", 0);  // the reader of labels would open files that this one names
  Returned<int> shapes;
  call("ModelOccImportShapes", ("/proc/self/fd/" + std::to_string(file)).c_str(), &shapes.data,
       &shapes.size, /*highestDimOnly=*/0, "step");
  close(file);
}

void add_copies(Entities originals, Vec3 shift) {
  if (originals.empty()) return;
  Returned<int> copies;
  call("ModelOccCopy", pairs(originals), 2 * originals.size(), &copies.data, &copies.size);
  call("ModelOccTranslate", copies.data, copies.size, shift.x, shift.y, shift.z);
}

std::vector<Entities> fragment(Entities all) {
  if (all.size() < 2) return {all};
  Returned<int> result;
  Returned<int*> lists;
  Returned<size_t> sizes;
  call("ModelOccFragment", pairs(all), 2 * all.size(), no_array, size_t{0}, &result.data,
       &result.size, &lists.data, &sizes.data, &lists.size, new_tag,
       /*removeObject=*/1, /*removeTool=*/1);
  std::vector<Entities> pieces;
  for (size_t index = 0; index < lists.size; ++index) {
    Returned<int> list;
    list.data = lists[index];
    list.size = sizes[index];
    pieces.push_back(as_entities(list));
  }
  std::map<Entity, Role> inherited;
  for (size_t index = 0; index < all.size(); ++index) {
    if (all[index].dimension != surface) continue;
    for (const Entity piece : std::set(pieces.at(index).begin(), pieces.at(index).end())) {
      Role& role = inherited.emplace(piece, Role{0, false}).first->second;
      role = role.with(role_of(all[index]));
    }
  }
  for (const auto& [piece, role] : inherited) role_of(piece) = role;
  return pieces;
}

void remove_idle_surfaces() {
  Entities idle = entities(surface);
  std::erase_if(idle, [](Entity face) { return !role_of(face).is_nothing(); });
  if (!idle.empty()) remove(idle, /*with_boundaries=*/true);
}

void cut_surfaces(const std::vector<Knife>& knives, double reach) {
  Entities faces = entities(surface);
  for (const auto& [foot, along] : knives) {
    const Vec3 side = reach * unit(along), up{0, 0, reach};
    faces.push_back(add_face({parallelogram(foot - side - up, 2 * side, 2 * up)}, {0, false}));
  }
  fragment(faces);
  // A piece of a knife stays only where it is metal or a body's face too.
  remove_idle_surfaces();
}

void fragment_all() {
  Entities all = entities(surface);
  for (const Entity line : free_entities(curve)) all.push_back(line);
  fragment(all);
}

void remove(Entities unwanted, bool with_boundaries) {
  call("ModelOccRemove", pairs(unwanted), 2 * unwanted.size(), int{with_boundaries});
}

Entities entities(int dimension) {
  call("ModelOccSynchronize");
  return known_entities(dimension);
}

Entities free_entities(int dimension) {
  Entities list = entities(dimension);
  std::erase_if(list, [](Entity entity) {
    Returned<int> above, below;
    call("ModelGetAdjacencies", entity.dimension, entity.tag, &above.data, &above.size, &below.data,
         &below.size);
    return above.size > 0;
  });
  return list;
}

Entities faces_of(Entity solid) {
  Returned<int> above, below;
  call("ModelGetAdjacencies", solid.dimension, solid.tag, &above.data, &above.size, &below.data,
       &below.size);
  Entities faces;
  for (size_t at = 0; at < below.size; ++at) faces.push_back({surface, below[at]});
  return faces;
}

Bounds bounds(Entity entity) {
  Bounds box;
  call("ModelGetBoundingBox", entity.dimension, entity.tag, &box.low.x, &box.low.y, &box.low.z,
       &box.high.x, &box.high.y, &box.high.z);
  return box;
}

double area(Entity face) {
  double mass = 0;
  call("ModelOccGetMass", face.dimension, face.tag, &mass);
  return std::abs(mass);
}

std::vector<Vec3> sample(Entity line, int count) {
  Returned<double> low, high;
  call("ModelGetParametrizationBounds", line.dimension, line.tag, &low.data, &low.size, &high.data,
       &high.size);
  std::vector<double> parameters(count);
  for (int step = 0; step < count; ++step) {
    parameters[step] = std::lerp(low[0], high[0], step / (count - 1.0));
  }
  return evaluate(line, parameters);
}

std::optional<Vec3> closest_point(Entity entity, Vec3 position) {
  if (entity.dimension == point) return evaluate(entity, {})[0];
  std::array given{position.x, position.y, position.z};
  Returned<double> xyz, parameters;
  try {
    call("ModelGetClosestPoint", entity.dimension, entity.tag, given.data(), given.size(),
         &xyz.data, &xyz.size, &parameters.data, &parameters.size);
    return xyz.size == 3 ? std::optional(as_points(xyz)[0]) : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;  // no perpendicular meets it
  }
}

void set_size_function(std::function<double(Vec3)> size) {
  static std::function<double(Vec3)> kept;
  kept = std::move(size);
  const auto plain = [](int, int, double x, double y, double z, void*) { return kept({x, y, z}); };
  const auto limited = [](int, int, double x, double y, double z, double limit, void*) {
    return std::min(limit, kept({x, y, z}));
  };
  if (minor_version < 9) {
    call("ModelMeshSetSizeCallback", +plain, no_array);
  } else {
    call("ModelMeshSetSizeCallback", +limited, no_array);
  }
}

void generate(int dimension) {
  // An exception could not leave Gmsh's parallel loops, so errors are only logged meanwhile.
  constexpr int stop_meshing = 1, throw_exception = 2;
  set("General.AbortOnError", stop_meshing);
  call("ModelMeshGenerate", dimension);
  if (const std::string error = last_error(); !error.empty()) throw Error(error);
  set("General.AbortOnError", throw_exception);
}

std::vector<Vec3> inner_nodes(Entity line) { return nodes(line).positions; }

void set_inner_nodes(Entity line, std::span<const Vec3> positions) {
  const std::vector<size_t> old_chain = element_nodes(line_element, line.tag);
  if (old_chain.empty()) return;  // the pole of a cone or a sphere
  std::vector<std::pair<double, Vec3>> ordered;
  for (const Vec3 at : positions) ordered.emplace_back(parameter_at(line, at), at);
  std::ranges::sort(ordered, {}, &std::pair<double, Vec3>::first);
  std::vector<double> xyz, parameters;
  for (const auto& [parameter, position] : ordered) {
    xyz.insert(xyz.end(), {position.x, position.y, position.z});
    parameters.push_back(parameter);
  }

  Entities only{line};
  call("ModelMeshClear", pairs(only), size_t{2});
  call("ModelMeshAddNodes", line.dimension, line.tag, no_array, size_t{0}, xyz.data(), xyz.size(),
       parameters.data(), parameters.size());
  std::vector<size_t> chain{old_chain.front()};
  for (const size_t tag : nodes(line).tags) chain.insert(chain.end(), 2, tag);
  chain.push_back(old_chain.back());
  call("ModelMeshAddElementsByType", line.tag, line_element, no_array, size_t{0}, chain.data(),
       chain.size());
}

size_t triangle_count(Entity face) { return element_nodes(triangle_element, face.tag).size() / 3; }

Triangulation triangles() {
  const Nodes all = nodes({any, any});
  std::unordered_map<size_t, Vec3> positions;
  for (size_t at = 0; at < all.tags.size(); ++at) positions[all.tags[at]] = all.positions[at];

  Mesh mesh;
  std::unordered_map<size_t, int> vertices;
  std::vector<size_t> corners;
  std::vector<Role> roles;
  for (const Entity face : known_entities(surface)) {
    std::ranges::copy(element_nodes(triangle_element, face.tag), std::back_inserter(corners));
    roles.resize(corners.size() / 3, role_of(face));
  }
  mesh.triangles.resize(corners.size() / 3);
  for (size_t at = 0; at < corners.size(); ++at) {
    const auto [vertex, is_new] = vertices.emplace(corners[at], mesh.vertices.size());
    if (is_new) mesh.vertices.push_back(positions.at(corners[at]));
    mesh.triangles[at / 3][at % 3] = vertex->second;
  }
  return {std::move(mesh), std::move(roles), curved_edges(vertices)};
}

}  // namespace ninefold::gmsh
