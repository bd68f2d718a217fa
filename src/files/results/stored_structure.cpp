#include "files/results/stored_structure.hpp"

#include <limits>
#include <numeric>

#include "files/results/stored_bodies.hpp"

namespace ninefold {
namespace {

constexpr double absent = std::numeric_limits<double>::quiet_NaN();

std::optional<double> unless_absent(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

void put_points(const h5::Group& group, const std::string& name, const std::vector<Vec3>& points) {
  std::vector<double> numbers;
  for (const Vec3 point : points) numbers.insert(numbers.end(), {point.x, point.y, point.z});
  group.put(name, numbers, 3);
}

std::vector<Vec3> get_points(const h5::Group& group, const std::string& name, Index count = -1) {
  const auto numbers = group.get<double>(name, count, 3);
  std::vector<Vec3> points;
  for (std::size_t i = 0; i < numbers.size(); i += 3) {
    points.push_back({numbers[i], numbers[i + 1], numbers[i + 2]});
  }
  return points;
}

/// Whole numbers from `least` up to, but without, `end`.
std::vector<Index> get_indices(const h5::Group& group, const std::string& name, Index rows,
                               Index width, Index least, Index end) {
  auto indices = group.get<Index>(name, rows, width);
  group.require(std::ranges::all_of(indices, [&](Index i) { return i >= least && i < end; }), name);
  return indices;
}

void store_component(const h5::Group& group, const Structure& structure,
                     const Component& component) {
  group.set_integer("array", component.array);
  group.set_integer("place", component.region);
  group.set_integer("whole_functions", component.basis.whole_count);
  group.set_number("conductivity_s_m", component.metal.conductivity_s_m.value_or(absent));
  group.set_number("surface_resistance_ohm", component.metal.surface_impedance_ohm.real());
  group.set_number("surface_reactance_ohm", component.metal.surface_impedance_ohm.imag());
  put_points(group, "vertices_m", component.mesh.vertices);
  std::vector<int> triangles, functions, sites;
  for (const auto& [a, b, c] : component.mesh.triangles)
    triangles.insert(triangles.end(), {a, b, c});
  for (const auto& [plus, minus] : component.basis.functions)
    functions.insert(functions.end(), {plus, minus});
  for (int part = 0; part < component.part_count; ++part) {
    const Site site = structure.parts[component.first_part + part].site;
    sites.insert(sites.end(), {site.x, site.y});
  }
  group.put("triangles", triangles, 3);
  group.put("functions", functions, 2);
  group.put("sites", sites, 2);
  group.put<int>("site_range",
                 {component.lower.x, component.lower.y, component.extent.x, component.extent.y}, 2);
  if (!structure.stack.bodies.empty()) store_sheets(group, component);
}

/// Appends the component and its parts.
void load_component(const h5::Group& group, Index arrays, Structure& structure) {
  const auto pair = [](const std::vector<Index>& values, std::size_t i) {
    return Site{static_cast<int>(values[i]), static_cast<int>(values[i + 1])};
  };
  Component& component = structure.components.emplace_back();
  component.array = static_cast<int>(group.integer("array", 0, arrays - 1));
  component.region = static_cast<int>(group.integer("place", 1, 9));
  component.metal = {
      unless_absent(group.number("conductivity_s_m")),
      {group.number("surface_resistance_ohm"), group.number("surface_reactance_ohm")}};
  Mesh& mesh = component.mesh;
  mesh.vertices = get_points(group, "vertices_m");
  component.bounds = bounds_of(mesh);
  const auto corners = get_indices(group, "triangles", -1, 3, 0, std::ssize(mesh.vertices));
  mesh.triangles.resize(corners.size() / 3);
  for (std::size_t i = 0; i < corners.size(); ++i)
    mesh.triangles[i / 3][i % 3] = static_cast<int>(corners[i]);
  const auto functions =
      get_indices(group, "functions", -1, 2, RwgFunction::none, std::ssize(corners));
  for (std::size_t i = 0; i < functions.size(); i += 2) {
    group.require(functions[i] != RwgFunction::none, "functions");
    component.basis.functions.push_back({pair(functions, i).x, pair(functions, i).y});
  }
  component.basis.whole_count =
      static_cast<int>(group.integer("whole_functions", 0, component.size()));
  if (!structure.stack.bodies.empty())
    load_sheets(group, std::ssize(structure.stack.bodies), component);

  constexpr Index far = 1'000'000'000;
  const auto range = get_indices(group, "site_range", 2, 2, -far, far);
  component.lower = pair(range, 0);
  component.extent = pair(range, 2);
  group.require(range[2] >= 0 && range[3] >= 0 && range[2] * range[3] <= 16 * max_cells,
                "site_range");
  component.part_grid.assign(range[2] * range[3], -1);
  component.first_part = static_cast<int>(structure.parts.size());
  const auto sites = get_indices(group, "sites", -1, 2, -far, far);
  for (std::size_t i = 0; i < sites.size(); i += 2) {
    const Site at = pair(sites, i) - component.lower;
    group.require(at.x >= 0 && at.y >= 0 && at.x < range[2] && at.y < range[3], "sites");
    component.part_grid[at.x + range[2] * at.y] = component.first_part + component.part_count++;
    structure.parts.push_back({static_cast<int>(structure.components.size()) - 1, pair(sites, i),
                               structure.coefficients()});
    structure.dofs.coefficients += component.size();
  }
}

void store_gaps(const h5::Group& group, const std::vector<Gap>& gaps) {
  const auto put = [&](const std::string& name, const auto& field) {
    std::vector<std::decay_t<decltype(field(gaps[0]))>> values(gaps.size());
    std::ranges::transform(gaps, values.begin(), field);
    group.put(name, values);
  };
  put("array", [](const Gap& gap) { return gap.array; });
  put("cell_port", [](const Gap& gap) { return gap.index + 1; });
  put("edges", [](const Gap& gap) { return gap.edges; });
  put("gap_m", [](const Gap& gap) { return gap.length_m; });
  put("resistance_ohm", [](const Gap& gap) { return gap.load.resistance_ohm.value_or(absent); });
  put("reactance_ohm", [](const Gap& gap) { return gap.load.reactance_ohm; });
  put("inductance_h", [](const Gap& gap) { return gap.load.inductance_h.value_or(absent); });
  put("capacitance_f", [](const Gap& gap) { return gap.load.capacitance_f.value_or(absent); });
  put("parallel", [](const Gap& gap) { return static_cast<int>(gap.load.parallel); });
  put("open", [](const Gap& gap) { return static_cast<int>(gap.load.open); });
  std::vector<std::string> names;
  std::vector<Vec3> positions;
  std::vector<int> cells;
  std::vector<Index> owners, coefficients;
  std::vector<double> weights;
  for (const Gap& gap : gaps) {
    for (const GapTerm& term : gap.terms) {
      owners.push_back(std::ssize(names));
      coefficients.push_back(term.coefficient);
      weights.push_back(term.weight);
    }
    names.push_back(gap.name);
    positions.push_back(gap.position);
    cells.insert(cells.end(), {gap.cell.x + 1, gap.cell.y + 1});
  }
  group.put_texts("name", names);
  put_points(group, "position_m", positions);
  group.put("cell", cells, 2);
  group.put("term_gap", owners);
  group.put("term_coefficient", coefficients);
  group.put("term_weight", weights);
}

std::vector<Gap> load_gaps(const h5::Group& group, Index arrays, Index coefficient_count) {
  const auto names = group.get_texts("name");
  const Index count = std::ssize(names);
  const auto positions = get_points(group, "position_m", count);
  const auto array = get_indices(group, "array", count, 1, 0, arrays);
  const auto cells = get_indices(group, "cell", count, 2, 1, max_cells + 1);
  const auto cell_port = group.get<int>("cell_port", count), edges = group.get<int>("edges", count);
  const auto parallel = group.get<int>("parallel", count), open = group.get<int>("open", count);
  const auto resistance = group.get<double>("resistance_ohm", count);
  const auto zero_in_version_1 = [&](const std::string& name) {
    return group.has(name) ? group.get<double>(name, count) : std::vector<double>(count);
  };
  const auto reactance = zero_in_version_1("reactance_ohm"), lengths = zero_in_version_1("gap_m");
  const auto inductance = group.get<double>("inductance_h", count);
  const auto capacitance = group.get<double>("capacitance_f", count);
  std::vector<Gap> gaps(count);
  for (Index i = 0; i < count; ++i) {
    gaps[i] = {
        .load = {unless_absent(resistance[i]), unless_absent(inductance[i]),
                 unless_absent(capacitance[i]), parallel[i] != 0, open[i] != 0, reactance[i]},
        .name = names[i],
        .array = static_cast<int>(array[i]),
        .cell = {static_cast<int>(cells[2 * i] - 1), static_cast<int>(cells[2 * i + 1] - 1)},
        .index = cell_port[i] - 1,
        .position = positions[i],
        .edges = edges[i],
        .length_m = lengths[i]};
  }
  const auto weights = group.get<double>("term_weight");
  const Index terms = std::ssize(weights);
  const auto owners = get_indices(group, "term_gap", terms, 1, 0, count);
  const auto coefficients = get_indices(group, "term_coefficient", terms, 1, 0, coefficient_count);
  for (Index i = 0; i < terms; ++i) gaps[owners[i]].terms.push_back({coefficients[i], weights[i]});
  return gaps;
}

void store_stack(const h5::Group& group, const Stack& stack) {
  group.set_integer("infinite_ground", stack.has_ground ? 1 : 0);
  std::vector<double> rows;
  for (const auto& [thickness_m, permittivity] : stack.layers)
    rows.insert(rows.end(), {thickness_m, permittivity.real(), permittivity.imag()});
  group.put("layers", rows, 3);
  store_bodies(group, stack.bodies);
}

/// Files before format version 3 are all of free space.
Stack load_stack(const h5::Group& group) {
  if (!group.has("layers")) return {};
  Stack stack{group.integer("infinite_ground", 0, 1) == 1};
  for (const auto [thickness_m, real, imaginary] : get_points(group, "layers")) {
    group.require(thickness_m > 0 && real >= 1 && imaginary <= 0, "layers");
    stack.layers.push_back({thickness_m, {real, imaginary}});
  }
  stack.bodies = load_bodies(group);
  return stack;
}

void store_steps(const h5::Group& group, const std::string& name,
                 const std::vector<std::vector<Site>>& lists) {
  std::vector<int> steps;
  for (const std::vector<Site>& list : lists) {
    for (const Site step : list) steps.insert(steps.end(), {step.x, step.y});
  }
  group.put(name, steps, 2);
}

std::vector<std::vector<Site>> load_steps(const h5::Group& group, const std::string& name,
                                          const std::vector<Index>& sizes) {
  const auto steps = group.get<int>(name, std::reduce(sizes.begin(), sizes.end()), 2);
  std::vector<std::vector<Site>> lists;
  for (const int* next = steps.data(); const Index size : sizes) {
    for (Site& step : lists.emplace_back(size)) step = {*next++, *next++};
  }
  return lists;
}

}  // namespace

void store_structure(const h5::Group& root, const Structure& structure) {
  store_gaps(root.add_group("ports"), structure.ports);
  const h5::Group group = root.add_group("structure");
  store_gaps(group.add_group("loads"), structure.loads);
  group.set_number("tolerance_m", structure.tolerance_m);
  store_stack(group, structure.stack);
  group.set_integer("component_count", std::ssize(structure.components));
  put_points(group, "lattice_m", {structure.lattice.a, structure.lattice.b});
  const h5::Group components = group.add_group("components");
  for (std::size_t i = 0; i < structure.components.size(); ++i) {
    store_component(components.add_group(std::to_string(i)), structure, structure.components[i]);
  }
  std::vector<Index> sizes, halves;
  for (const std::vector<Index>& joint : structure.dofs.joints) {
    sizes.push_back(std::ssize(joint));
    halves.insert(halves.end(), joint.begin(), joint.end());
  }
  group.put("joint_sizes", sizes);
  group.put("joint_coefficients", halves);
  if (!structure.periodicity) return;
  store_steps(group, "joint_steps", structure.periodicity->joints);
  store_steps(group, "gap_steps", structure.periodicity->gaps);
}

Structure load_structure(const h5::Group& root, Index arrays) {
  const h5::Group group = root.group("structure");
  const std::vector<Vec3> lattice = get_points(group, "lattice_m", 2);
  Structure structure{.lattice = {lattice[0], lattice[1]},
                      .tolerance_m = group.number("tolerance_m"),
                      .stack = load_stack(group)};
  const Index components = group.integer("component_count", 1, 16 * max_cells);
  for (Index i = 0; i < components; ++i) {
    load_component(group.group("components/" + std::to_string(i)), arrays, structure);
  }
  const auto sizes = get_indices(group, "joint_sizes", -1, 1, 1, structure.coefficients() + 1);
  const auto halves =
      get_indices(group, "joint_coefficients", std::reduce(sizes.begin(), sizes.end()), 1, 0,
                  structure.coefficients());
  auto next = halves.begin();
  for (const Index size : sizes) {
    structure.dofs.joints.emplace_back(next, next + size);
    next += size;
  }
  structure.ports = load_gaps(root.group("ports"), arrays, structure.coefficients());
  structure.loads = load_gaps(group.group("loads"), arrays, structure.coefficients());
  for (const Gap& port : structure.ports) root.require(port.load.resistance_ohm > 0, "ports");
  if (group.has("joint_steps")) {
    std::vector<Index> terms;
    for (const Gap* gap : structure.gaps()) terms.push_back(std::ssize(gap->terms));
    structure.periodicity = {load_steps(group, "joint_steps", sizes),
                             load_steps(group, "gap_steps", terms)};
  }
  return structure;
}

}  // namespace ninefold
