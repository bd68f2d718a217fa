#pragma once

#include <vector>

namespace ninefold {

struct Taper {
  enum class Type { uniform, cosine, taylor, chebyshev };
  Type type = Type::uniform;
  double side_lobe_db = 30;  ///< below the main lobe, for Taylor and Chebyshev
  int nbar = 4;              ///< Taylor: one more than the side lobes at that level
  double exponent = 1;       ///< of the cosine

  /// For `count` equally spaced elements, to any scale.
  [[nodiscard]] std::vector<double> amplitudes(int count) const;
};

}  // namespace ninefold
