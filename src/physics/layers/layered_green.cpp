#include "physics/layers/layered_green.hpp"

#include "tuning/layer_model.hpp"

namespace ninefold {

using namespace layered;

LayeredGreen::LayeredGreen(const Structure& structure, double k, double accuracy)
    : strata_(structure),
      k_(k),
      tables_(GreenTable::all_of(strata_, k, tuning::table_accuracy * accuracy)) {}

double LayeredGreen::whole_from_m() const {
  return std::ranges::max_element(tables_, {}, &GreenTable::whole_from_m)->whole_from_m();
}

std::vector<Matrix> LayeredGreen::between(std::span<const Vec3> rows, Vec3 offset,
                                          std::span<const Vec3> columns) const {
  std::vector<Matrix> result(kernel_count, Matrix(std::ssize(rows), std::ssize(columns)));
  const Kernels factors = point_kernel_factors(k_);
  // The stencil of a height in a stratum is the same in all its tables.
  const auto locate = [&](Vec3 point) {
    const int stratum = strata_.of(point.z, point.z);
    return std::pair(stratum, table(stratum, stratum).field_height(point.z));
  };
  std::vector<std::pair<int, Stencil>> fields(rows.size());
  std::ranges::transform(rows, fields.begin(), locate);
  for (Index col = 0; col < std::ssize(columns); ++col) {
    const auto [source, source_height] = locate(columns[col]);
    for (Index row = 0; const auto& [field, field_height] : fields) {
      const KernelTable own =
          table(std::max(field, source), std::min(field, source)).nodes(GreenTable::whole);
      const Vec3 way = rows[row] + offset - columns[col];
      const double apart = norm({way.x, way.y, 0});
      Kernels kernels = field < source ? own.at(apart, source_height, field_height)
                                       : own.at(apart, field_height, source_height);
      if (field < source) std::swap(kernels[charge_upright], kernels[upright_charge]);
      for (int i = 0; i < kernel_count; ++i) result[i](row, col) = factors[i] * kernels[i];
      ++row;
    }
  }
  return result;
}

}  // namespace ninefold
