#include "lattice/sample_model.hpp"

#include <set>

namespace ninefold {
namespace {

/// The columns and the rows to keep.
std::array<std::set<int>, 2> kept_lines(const ArraySpec& array, int cells) {
  std::array<std::set<int>, 2> lines;
  for (const int axis : {0, 1}) {
    for (int i = 0; i < std::min(cells - 1, array.count[axis]); ++i) lines[axis].insert(i);
    lines[axis].insert(array.count[axis] - 1);
  }
  const auto count_kept = [&](int kind) {
    int count = 0;
    for (const int y : lines[1]) {
      for (const int x : lines[0]) count += array.kind_at({x, y}) == kind ? 1 : 0;
    }
    return count;
  };
  const auto off_centre = [&](Site cell) {
    return std::hypot(2 * cell.x + 1 - array.count.x, 2 * cell.y + 1 - array.count.y);
  };
  std::map<int, Site> central;  // cell of each kind
  for (int i = 0; i < std::ssize(array.cell_kinds); ++i) {
    const Site cell{i % array.count.x, i / array.count.x};
    Site& best = central.emplace(array.cell_kinds[i], cell).first->second;
    if (off_centre(cell) < off_centre(best)) best = cell;
  }
  for (const auto& [kind, cell] : central) {
    // The array's own kind needs neighbours, as its ports may lie on a wall.
    const int wanted = kind == 0 && central.size() > 1 ? cells : 1;
    if (count_kept(kind) >= wanted * wanted) continue;
    for (const int axis : {0, 1}) {
      for (int i = 0; i < wanted; ++i)
        lines[axis].insert(std::min(cell[axis] + i, array.count[axis] - 1));
    }
  }
  return lines;
}

}  // namespace

Model sample_of(Model model, int cells) {
  if (model.is_infinite()) return model;
  for (ArraySpec& array : model.arrays) {
    const auto [columns, rows] = kept_lines(array, cells);
    std::vector<int> kinds;
    for (const int y : rows) {
      for (const int x : columns) kinds.push_back(array.kind_at({x, y}));
    }
    array.cell_kinds = std::move(kinds);
    array.count = {static_cast<int>(columns.size()), static_cast<int>(rows.size())};
  }
  return model;
}

}  // namespace ninefold
