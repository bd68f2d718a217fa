#include "files/results/stored_bodies.hpp"

namespace ninefold {
namespace {

/// For CornerTerm and Link, which are both two indices and a weight.
template <class Entry>
void store_entries(const h5::Group& group, const std::string& name,
                   const std::vector<Entry>& entries) {
  std::vector<int> indices;
  std::vector<double> weights;
  for (const auto& [first, second, weight] : entries) {
    indices.insert(indices.end(), {first, second});
    weights.push_back(weight);
  }
  group.put(name, indices, 2);
  group.put(name + "_weights", weights);
}

template <class Entry>
std::vector<Entry> load_entries(const h5::Group& group, const std::string& name, Index first_end,
                                Index second_end) {
  const auto weights = group.get<double>(name + "_weights");
  const auto indices = group.get<int>(name, std::ssize(weights), 2);
  std::vector<Entry> entries;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const int first = indices[2 * i], second = indices[2 * i + 1];
    group.require(first >= 0 && first < first_end && second >= 0 && second < second_end, name);
    entries.push_back({first, second, weights[i]});
  }
  return entries;
}

bool is_passive(Complex relative) {
  return relative.real() > 0 && relative.imag() <= 0 && std::isfinite(std::abs(relative));
}

}  // namespace

void store_bodies(const h5::Group& group, const std::vector<Body>& bodies) {
  if (bodies.empty()) return;
  std::vector<std::string> names;
  std::vector<Complex> permittivities, permeabilities;
  std::vector<int> runs;
  for (const Body& body : bodies) {
    names.push_back(body.name);
    permittivities.push_back(body.permittivity);
    permeabilities.push_back(body.permeability);
    runs.insert(runs.end(), body.runs.begin(), body.runs.end());
  }
  const h5::Group own = group.add_group("bodies");
  own.put_texts("name", names);
  own.put("permittivity", permittivities);
  own.put("permeability", permeabilities);
  own.put("runs", runs, 2);
}

std::vector<Body> load_bodies(const h5::Group& group) {
  if (!group.has("bodies")) return {};
  const h5::Group own = group.group("bodies");
  const std::vector<std::string> names = own.get_texts("name");
  const auto permittivities = own.get<Complex>("permittivity", std::ssize(names)),
             permeabilities = own.get<Complex>("permeability", std::ssize(names));
  own.require(std::ranges::all_of(permittivities, is_passive), "permittivity");
  own.require(std::ranges::all_of(permeabilities, is_passive), "permeability");
  const auto runs = own.get<int>("runs", std::ssize(names), 2);
  std::vector<Body> bodies;
  bodies.reserve(names.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    bodies.push_back({.name = names[i],
                      .permittivity = permittivities[i],
                      .permeability = permeabilities[i],
                      .runs = {runs[2 * i] != 0, runs[2 * i + 1] != 0}});
  }
  return bodies;
}

void store_sheets(const h5::Group& group, const Component& component) {
  std::vector<int> faces;
  for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
    const auto [front, back, is_metal] = component.mesh.face(t);
    faces.insert(faces.end(), {front, back, is_metal ? 1 : 0});
  }
  group.put("faces", faces, 3);
  store_entries(group, "links", component.basis.links);
  const h5::Group sheets = group.add_group("sheets");
  for (const Sheet& sheet : component.basis.sheets) {
    const h5::Group own = sheets.add_group(std::to_string(sheet.medium));
    store_entries(own, "electric", sheet.electric);
    store_entries(own, "magnetic", sheet.magnetic);
  }
}

void load_sheets(const h5::Group& group, Index bodies, Component& component) {
  const Index triangles = std::ssize(component.mesh.triangles), functions = component.size();
  const auto faces = group.get<int>("faces", triangles, 3);
  group.require(std::ranges::all_of(faces, [&](int own) { return own >= 0 && own <= bodies; }),
                "faces");
  for (std::size_t i = 0; i < faces.size(); i += 3)
    component.mesh.faces.push_back({faces[i], faces[i + 1], faces[i + 2] != 0});
  component.basis.links = load_entries<Link>(group, "links", functions, functions);
  const h5::Group sheets = group.group("sheets");
  for (int medium = 0; medium <= bodies; ++medium) {
    if (!sheets.has(std::to_string(medium))) continue;
    const h5::Group own = sheets.group(std::to_string(medium));
    component.basis.sheets.push_back(
        {medium, load_entries<CornerTerm>(own, "electric", functions, 3 * triangles),
         load_entries<CornerTerm>(own, "magnetic", functions, 3 * triangles)});
  }
}

void store_body_losses(const h5::Group& group, const std::vector<const Losses*>& rows) {
  if (rows.empty() || rows.front()->bodies_w.empty()) return;
  const h5::Group own = group.add_group("body_loss_w");
  std::vector<double> values(rows.size());
  for (std::size_t body = 0; body < rows.front()->bodies_w.size(); ++body) {
    std::ranges::transform(rows, values.begin(),
                           [&](const Losses* row) { return row->bodies_w[body]; });
    own.put(std::to_string(body + 1), values);
  }
}

void load_body_losses(const h5::Group& group, const std::vector<Losses*>& rows) {
  if (!group.has("body_loss_w")) return;
  const h5::Group own = group.group("body_loss_w");
  for (int body = 1; own.has(std::to_string(body)); ++body) {
    for (std::size_t row = 0;
         const double power_w : own.get<double>(std::to_string(body), std::ssize(rows)))
      rows[row++]->bodies_w.push_back(power_w);
  }
}

}  // namespace ninefold
