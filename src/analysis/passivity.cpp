#include "analysis/passivity.hpp"

#include <cmath>

#include "core/linalg.hpp"

namespace ninefold {

double largest_wave_gain(const Matrix& s) {
  constexpr Index most_exact = 200, steps = 48;
  const Index ports = s.rows();
  if (ports <= most_exact) return singular_values(s).front();

  // Lanczos: the gain within an orthonormal basis of the Krylov space of S^H S.
  Matrix basis(ports, steps), images(ports, steps), next(ports, 1);
  for (Index i = 0; i < ports; ++i) next(i, 0) = std::polar(1.0, square(i));
  for (Index step = 0; step < steps; ++step) {
    const ConstMatrixView known = basis.view().columns(0, step);
    for (int pass = 0; pass < 2 && step > 0; ++pass) {
      const Matrix overlap = product(known, Op::adjoint, next, Op::none);
      multiply<Complex>(-1, known, Op::none, overlap, Op::none, 1, next.view());
    }
    const double length = std::sqrt(product(next, Op::adjoint, next, Op::none)(0, 0).real());
    if (length < 1e-10) break;
    for (Index i = 0; i < ports; ++i) basis(i, step) = next(i, 0) / length;
    const MatrixView image = images.view().columns(step, 1);
    multiply<Complex>(1, s, Op::none, basis.view().columns(step, 1), Op::none, 0, image);
    next = product(s, Op::adjoint, image, Op::none);
  }
  return singular_values(std::move(images)).front();
}

}  // namespace ninefold
