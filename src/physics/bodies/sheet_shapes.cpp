#include "physics/bodies/sheet_shapes.hpp"

namespace ninefold {
namespace {

/// Whether it is a half, then its two corners: the order of a BasisSpace.
using Key = std::tuple<bool, int, int>;

/// Calls visit(function, key, weight) for the shapes that some terms make up.
void for_each_shape(std::span<const CornerTerm> terms, const std::vector<int>& triangles,
                    const auto& visit) {
  const auto own = [&](int corner) { return 3 * triangles[corner / 3] + corner % 3; };
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const auto [function, corner, weight] = terms[i];
    if (i + 1 == terms.size() || terms[i + 1].function != function ||
        terms[i + 1].weight != -weight) {
      visit(function, Key{true, own(corner), RwgFunction::none}, weight);
      continue;
    }
    const int plus = own(corner), minus = own(terms[++i].corner);
    visit(function, Key{false, std::min(plus, minus), std::max(plus, minus)},
          plus < minus ? weight : -weight);
  }
}

}  // namespace

SheetShapes::SheetShapes(const Component& component, const Sheet& sheet) : medium(sheet.medium) {
  std::vector<int> kept, triangles;
  for (int t = 0; t < std::ssize(component.mesh.triangles); ++t) {
    triangles.push_back(static_cast<int>(kept.size()));
    if (component.mesh.face(t).borders(medium)) kept.push_back(t);
  }
  shapes.mesh = submesh(component.mesh, kept);
  shapes.bounds = bounds_of(shapes.mesh);
  is_magnetic.resize(kept.size());
  for (const CornerTerm& term : sheet.magnetic) is_magnetic[triangles[term.corner / 3]] = true;

  std::map<Key, int> numbers;
  for (const auto* terms : {&sheet.electric, &sheet.magnetic})
    for_each_shape(*terms, triangles,
                   [&](int /*function*/, Key key, double /*weight*/) { numbers[key]; });
  for (auto& [key, number] : numbers) {
    const auto [is_half, plus, minus] = key;
    number = static_cast<int>(shapes.size());
    shapes.basis.functions.push_back({plus, minus});
    shapes.basis.whole_count += is_half ? 0 : 1;
  }
  for (const auto& own : {std::pair(&sheet.electric, &electric), {&sheet.magnetic, &magnetic}}) {
    for_each_shape(*own.first, triangles, [&](int function, Key key, double weight) {
      own.second->push_back({function, numbers.at(key), weight});
    });
  }
}

}  // namespace ninefold
