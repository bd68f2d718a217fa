#include "lattice/excerpt.hpp"

#include <gtest/gtest.h>

#include <set>

#include "support/models.hpp"

namespace ninefold::test {
namespace {

auto parts_of(const Structure& structure) {
  std::vector<std::tuple<int, Site, Index>> parts;
  parts.reserve(structure.parts.size());
  for (const auto& [component, site, first] : structure.parts)
    parts.emplace_back(component, site, first);
  return parts;
}

auto gaps_of(const Structure& structure) {
  std::multiset<std::pair<bool, std::set<std::pair<Index, double>>>> found;
  for (const auto* gaps : {&structure.ports, &structure.loads}) {
    for (const Gap& gap : *gaps) {
      std::set<std::pair<Index, double>> terms;
      for (const auto& [coefficient, weight] : gap.terms) terms.emplace(coefficient, weight);
      found.emplace(gaps == &structure.ports, terms);
    }
  }
  return found;
}

Model with_count(Model model, Site count) {
  model.arrays.resize(1);
  model.arrays[0].count = count;
  model.arrays[0].cell_kinds.clear();
  return model;
}

TEST(Excerpt, IsTheSameArrayWithFewerCells) {
  for (unsigned seed = 1; seed <= 24; ++seed) {
    SCOPED_TRACE(seed);
    const Model model = random_model(seed);
    const Structure whole = structure_of(with_count(model, {13, 10}));
    const auto [cut, places] = excerpt_of(whole, 4);
    const Site count = cut.components.front().extent;
    EXPECT_LE(std::max(count.x, count.y), 6);
    EXPECT_EQ(excerpt_size(whole, 4), std::ssize(cut.parts));

    const Structure built = structure_of(with_count(model, count));
    EXPECT_EQ(parts_of(cut), parts_of(built));
    EXPECT_EQ(std::multiset(cut.dofs.joints.begin(), cut.dofs.joints.end()),
              std::multiset(built.dofs.joints.begin(), built.dofs.joints.end()));
    EXPECT_EQ(gaps_of(cut), gaps_of(built));

    std::vector<int> components;
    for (std::size_t part = 0; part < places.size(); ++part) {
      if (places[part] == Excerpt::dropped) continue;
      EXPECT_EQ(places[part], std::ssize(components));
      components.push_back(whole.parts[part].component);
    }
    EXPECT_TRUE(std::ranges::equal(components, cut.parts, {}, {}, &Part::component));
  }
}

TEST(Excerpt, KeepsAHoleAndAPortWithAnotherImpedance) {
  Model model = connected_array({30, 3});
  model.arrays[0].cell_kinds.assign(90, 0);
  model.arrays[0].cell_kinds[30 + 10] = ArraySpec::no_cell;
  Structure whole = structure_of(model);
  std::ranges::find(whole.ports, Site{20, 0}, &Gap::cell)->load.resistance_ohm = 7;

  const Structure cut = excerpt_of(whole, 4).structure;
  const Component& cell = cut.components.front();
  EXPECT_EQ(cell.extent, (Site{4 + 1 + 4 + 1 + 4, 3}));
  EXPECT_EQ(cell.part_at(cell.lower + Site{4, 1}), -1);
  EXPECT_EQ(
      std::ranges::count(cut.ports, 7, [](const Gap& gap) { return gap.load.resistance_ohm; }), 1);
}

Model side_by_side(Site count) {
  Model model = connected_array(count);
  model.arrays.push_back(model.arrays[0]);
  model.arrays[1].position = {count.x + 2.0, 0, 0};
  return model;
}

TEST(Excerpt, ClosesUpSeveralArraysAndKeepsTheirDistance) {
  const Structure cut = excerpt_of(structure_of(side_by_side({12, 9})), 4).structure,
                  built = structure_of(side_by_side({4, 4}));
  EXPECT_EQ(parts_of(cut), parts_of(built));
  EXPECT_EQ(gaps_of(cut), gaps_of(built));
}

TEST(Excerpt, DoesNotCloseUpAlongABodyThatACellCouldBeDrivenInto) {
  Model model = connected_array({12, 12});
  Mesh rail;
  add_sheet(rail, {0, 0, 2}, {9, 0, 0}, {0, 0.5, 0}, 9, 1);
  model.arrays.push_back(array_of(rail));
  const Site extent = excerpt_of(structure_of(model), 4).structure.components.front().extent;
  EXPECT_EQ(extent.x, 12);
  EXPECT_LT(extent.y, 12);
}

}  // namespace
}  // namespace ninefold::test
