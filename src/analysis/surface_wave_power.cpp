#include "analysis/surface_wave_power.hpp"

#include "analysis/sphere_pattern.hpp"
#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "physics/reception.hpp"

namespace ninefold {
namespace {

/// The wave's factor for each part (rows) and azimuth (columns), from the front of all the metal.
Matrix part_factors(const Structure& structure, Complex beta, std::span<const double> azimuths) {
  Matrix factors(std::ssize(structure.parts), std::ssize(azimuths));
  std::vector<double> own_fronts(structure.components.size()), fronts(structure.parts.size());
  for (Index d = 0; d < factors.cols(); ++d) {
    const Vec3 along = Direction{pi / 2, azimuths[d]}.radial();
    const auto ahead = [&](const Part& part) {
      return dot(along, structure.lattice.offset(part.site));
    };
    std::ranges::transform(structure.components, own_fronts.begin(),
                           [&](const Component& component) { return front(component, along); });
    std::ranges::transform(structure.parts, fronts.begin(), [&](const Part& part) {
      return ahead(part) + own_fronts[part.component];
    });
    const double edge = std::ranges::max(fronts);
    for (Index p = 0; p < factors.rows(); ++p) {
      factors(p, d) = std::polar(std::exp(beta.imag() * (edge - fronts[p])),
                                 beta.real() * ahead(structure.parts[p]));
    }
  }
  return factors;
}

}  // namespace

std::vector<double> azimuths_for(const SurfaceWave& wave, const Bounds& bounds) {
  const double radius =
      std::abs(wave.wavenumber()) * std::hypot(bounds.size().x, bounds.size().y) / 2;
  std::vector<double> azimuths(2 * static_cast<std::size_t>(radius + 4 * std::cbrt(radius) + 8));
  for (std::size_t i = 0; i < azimuths.size(); ++i) azimuths[i] = 2 * pi * i / azimuths.size();
  return azimuths;
}

std::vector<double> surface_wave_power(const Structure& structure, double frequency_hz,
                                       ConstMatrixView sources, std::span<const RealMatrix> bases) {
  const double k = wavenumber(frequency_hz);
  const Index rows = sources.rows;
  const Matrix packed = sources.stride == rows ? Matrix() : Matrix(sources);
  if (packed.size() > 0) sources = packed;
  std::vector<double> power_w(rows);
  for (const SurfaceWave& wave : SurfaceWave::all_of(structure.stack, k)) {
    const std::vector<double> azimuths = azimuths_for(wave, bounds_of(structure));
    std::vector<ComponentReception> receptions;
    receptions.reserve(structure.components.size());
    for (const Component& component : structure.components)
      receptions.emplace_back(component, structure.stack, k);
    Matrix amplitudes(rows, std::ssize(azimuths));
    parallel_ranges(amplitudes.cols(), 16, [&](Index first, Index last) {
      const auto some = std::span(azimuths).subspan(first, last - first);
      const Matrix factors = part_factors(structure, wave.wavenumber(), some);
      for (Index c = 0, start = 0; const Component& component : structure.components) {
        Matrix moments = receptions[c](wave, some);
        if (!bases.empty())
          moments = transposed(times_real(transposed(moments.view()), bases[c]).view());
        const Index size = moments.rows();
        const ConstMatrixView by_part{sources.column(start), rows * size, component.part_count,
                                      rows * size};
        for (Index d = 0; size > 0 && d < moments.cols(); ++d) {
          const Matrix summed = product(
              by_part, Op::none,
              factors.view().block(component.first_part, d, component.part_count, 1), Op::none);
          multiply<Complex>(1, {summed.data(), rows, size, rows}, Op::none,
                            moments.view().columns(d, 1), Op::none, 1,
                            amplitudes.view().columns(first + d, 1));
        }
        start += size * component.part_count;
        ++c;
      }
    });
    for (Index i = 0; i < amplitudes.size(); ++i)
      power_w[i % rows] += k * eta0 / 8 * std::norm(amplitudes.data()[i]) / amplitudes.cols();
  }
  return power_w;
}

}  // namespace ninefold
