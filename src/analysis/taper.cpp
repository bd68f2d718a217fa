#include "analysis/excitation.hpp"

namespace ninefold {
namespace {

/// The aperture's amplitude at x in (-1/2, 1/2) is the sum of term m times cos(2 pi m x).
using CosineSeries = std::vector<double>;

/// Taylor's line source: the first nbar - 1 nulls of the uniform one move outwards.
CosineSeries taylor_series(double ratio, int nbar) {
  const double a2 = square(std::acosh(ratio) / pi);
  const double stretch2 = square(nbar) / (a2 + square(nbar - 0.5));
  CosineSeries series{1};
  for (int m = 1; m < nbar; ++m) {
    double term = m % 2 == 1 ? 1 : -1;
    for (int n = 1; n < nbar; ++n) {
      term *= 1 - square(m) / (stretch2 * (a2 + square(n - 0.5)));
      if (n != m) term /= 1 - square(m) / square(n);
    }
    series.push_back(term);
  }
  return series;
}

/// Dolph's array factor T_(count - 1)(x0 cos(psi / 2)), sampled at psi = 2 pi m / count.
CosineSeries chebyshev_series(double ratio, int count) {
  const int degree = count - 1;
  const double x0 = std::cosh(std::acosh(ratio) / degree);
  CosineSeries series{ratio};
  for (int m = 1; 2 * m < count; ++m) {
    const double x = x0 * std::cos(pi * m / count);
    series.push_back(2 *
                     (x > 1 ? std::cosh(degree * std::acosh(x)) : std::cos(degree * std::acos(x))));
  }
  return series;
}

}  // namespace

std::vector<double> taper_amplitudes(const Taper& taper, int count) {
  const auto [type, side_lobe_db, nbar, exponent] = taper;
  std::vector<double> result(count, 1.0);
  if (type == Taper::Type::uniform || count == 1) return result;
  const double ratio = std::pow(10.0, side_lobe_db / 20);
  const CosineSeries series = type == Taper::Type::taylor      ? taylor_series(ratio, nbar)
                              : type == Taper::Type::chebyshev ? chebyshev_series(ratio, count)
                                                               : CosineSeries{};
  for (int i = 0; i < count; ++i) {
    const double x = (i + 0.5) / count - 0.5;
    result[i] = type == Taper::Type::cosine ? std::pow(std::cos(pi * x), exponent) : 0;
    for (Index m = 0; m < std::ssize(series); ++m)
      result[i] += series[m] * std::cos(2 * pi * m * x);
  }
  return result;
}

}  // namespace ninefold
