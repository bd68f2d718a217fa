#include "physics/layers/sommerfeld.hpp"

#include <cmath>

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "quadrature/chebyshev.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {
namespace {

using namespace layered;

/// Heights or distances from which those of a request are interpolated, where its waves have come
/// so far that they are smooth. `shares` has a row for each of them, and a column for each of the
/// request's.
struct Fewer {
  std::vector<double> nodes;
  RealMatrix shares;

  Fewer(std::span<const double> all, double distance, double most_k, double accuracy)
      : nodes(all.begin(), all.end()) {
    const int count = std::min<int>(
        all.size(), chebyshev_count(all.back() - all.front(), distance, most_k, accuracy));
    shares = RealMatrix(count, std::ssize(all));
    if (count == std::ssize(all)) {
      for (int i = 0; i < count; ++i) shares(i, i) = 1;
      return;
    }
    const ChebyshevAxis axis(all.front(), all.back(), count);
    nodes = axis.nodes();
    for (Index i = 0; i < shares.cols(); ++i)
      axis.find_shares(all[i], {shares.column(i), nodes.size()});
  }
};

/// From the kernels at the fewer heights to those at all.
void spread(const Complex* from, const Fewer& field, const Fewer& source, Complex* to) {
  const Index few = kernel_count * source.shares.rows(), all = kernel_count * source.shares.cols();
  Matrix half(all, field.shares.rows());
  for (Index i = 0; i < half.cols(); ++i) {
    multiply_real(1, {from + i * few, kernel_count, source.shares.rows(), kernel_count},
                  source.shares, Op::none, 0,
                  MatrixView{half.column(i), kernel_count, source.shares.cols(), kernel_count});
  }
  multiply_real(1, half, field.shares, Op::none, 0, MatrixView{to, all, field.shares.cols(), all});
}

}  // namespace

Complex bessel_j0(Complex z) {
  if (z.imag() == 0) return ::j0(z.real());
  Complex term = 1;
  if (std::norm(z) < 144) {
    Complex sum = 1;
    const Complex quarter = -z * z / 4.0;
    for (int n = 1; std::norm(term) > 1e-32; ++n) sum += term *= quarter * (1.0 / (n * n));
    return sum;
  }
  // Hankel's expansion, up to its least term.
  std::array<Complex, 2> series{1, 0};
  const Complex eighth = 1.0 / (8.0 * z);
  for (int n = 1; n < 24 && std::norm(term) > 1e-26; ++n) {
    term *= square(2 * n - 1) / (n % 2 == 0 ? -n : n) * eighth;
    series[n % 2] += term;
  }
  const Complex turn = std::exp(Complex(0, 1) * (z - pi / 4)), back = 1.0 / turn;
  return (series[0] * (turn + back) - Complex(0, 1) * series[1] * (turn - back)) /
         std::sqrt(2 * pi * z);
}

Spectra::Spectra(const Regions& regions, double k, Complex s)
    : regions_(regions),
      k_(k),
      s_(s),
      lines_{{{regions, StackLine::te, k, s}, {regions, StackLine::tm, k, s}}} {}

Complex* Spectra::write(const HeightPair& heights, Complex* out) const {
  const auto& [field, source] = heights;
  const Complex per_s2 = 1.0 / (s_ * s_), own = per_s2 / regions_[field.region].permittivity,
                other = per_s2 / regions_[source.region].permittivity,
                both = own * other * s_ * s_ / (k_ * k_);
  thread_local std::vector<StackLine::Point> sources;  // which both lines share
  sources.clear();
  for (const double z : source.z) sources.push_back(lines_[0].point(source.region, z));
  const auto [low, high] = std::minmax(field.region, source.region);
  const auto passage = [&](const StackLine& line) {
    return line.source_factor(low) * line.transmission(low, high);
  };
  const std::array passages{passage(lines_[0]), passage(lines_[1])};
  const bool is_symmetric = field.region == source.region && field.z == source.z;
  const Index count = std::ssize(sources);
  // The heights are in order, so the way from one to another is that of the steps between them.
  thread_local std::vector<Complex> steps;
  steps.assign(count, 1);
  for (Index j = 1; is_symmetric && j < count; ++j)
    steps[j] = lines_[0].travel(source.region, std::abs(source.z[j] - source.z[j - 1]));
  for (Index i = 0; i < std::ssize(field.z); ++i) {
    Complex way = 1;
    const StackLine::Point at =
        is_symmetric ? sources[i] : lines_[0].point(field.region, field.z[i]);
    for (Index j = 0; j < count; ++j, out += kernel_count) {
      if (is_symmetric && j < i) {
        std::copy_n(out - kernel_count * (i - j) * (count - 1), kernel_count, out);
        std::swap(out[charge_upright], out[upright_charge]);
        continue;
      }
      const StackLine::Point& from = sources[j];
      const bool is_above = std::pair(at.region, at.z) >= std::pair(from.region, from.z);
      const StackLine::Point &upper = is_above ? at : from, &lower = is_above ? from : at;
      if (!is_symmetric) {
        way = lines_[0].way(upper, lower);
      } else if (j > i) {
        way *= steps[j];
      }
      const auto te = lines_[0].between(upper, lower, passages[0] * way),
                 tm = lines_[1].between(upper, lower, passages[1] * way);
      const auto by_field = is_above ? &StackLine::Green::by_upper : &StackLine::Green::by_lower;
      const auto by_source = is_above ? &StackLine::Green::by_lower : &StackLine::Green::by_upper;
      out[level] = te.g;
      out[charges] = tm.by_both * both - te.g * per_s2;
      out[charge_upright] = -(tm.*by_field * own + te.*by_source * per_s2);
      out[upright_charge] = -(tm.*by_source * other + te.*by_field * per_s2);
      out[upright] = (k_ * k_ * tm.g - te.by_both) * per_s2;
    }
  }
  return out;
}

std::vector<PathNode> path_past_poles(const Regions& regions, double k,
                                      std::span<const HeightPair> heights, double far, double end) {
  double depth_m = 0;  // the longest optical path along z
  for (const auto& [field, source] : heights) {
    const auto reach = [](const Heights& own) {
      return std::max(std::abs(own.z.front()), std::abs(own.z.back()));
    };
    depth_m = std::max(depth_m, reach(field) + reach(source));
  }
  for (const auto& [low, high, permittivity] : regions.all) {
    if (std::isfinite(high - low)) depth_m += 2 * std::sqrt(std::abs(permittivity)) * (high - low);
  }
  static const std::vector<LineNode> rule = gauss_legendre(10);
  const double most_k = regions.most_index * k, turn = past_poles(regions, k, far);
  const double lift = std::min((turn - 1.1 * most_k) / 2, 3 / depth_m);
  std::vector<PathNode> nodes;
  const auto add_line = [&](Complex from, Complex to, int panels) {
    for (int panel = 0; panel < panels; ++panel) {
      for (const auto& [x, weight] : rule) {
        const Complex s = from + (panel + x) / panels * (to - from);
        nodes.push_back({s, weight / panels * (to - from) * s / (2 * pi)});
      }
    }
  };
  const Complex rise(lift, lift), fall(turn - lift, lift);
  add_line(0, rise, 1);
  add_line(rise, fall, static_cast<int>(std::ceil((turn - 2 * lift) / (1.5 * lift))));
  add_line(fall, turn, 1);
  for (double s = turn; s < end;) {
    const double next = std::min({2 * s - most_k, s + 8 / far, end});
    add_line(s, next, 1);
    s = next;
  }
  return nodes;
}

Matrix integrals_along(std::span<const PathNode> path, const Regions& regions, double k,
                       std::span<const HeightPair> heights, std::span<const double> distances) {
  Index rows = 0;
  for (const HeightPair& pair : heights) rows += pair.rows();
  Matrix result(rows, std::ssize(distances));
  constexpr Index most_nodes = 128;
  for (Index start = 0; start < std::ssize(path); start += most_nodes) {
    const Index nodes = std::min(most_nodes, std::ssize(path) - start);
    Matrix spectra(rows, nodes), bessels(result.cols(), nodes);
    parallel_for(nodes, [&](Index i) {
      const auto [s, weight] = path[start + i];
      const Spectra own(regions, k, s);
      for (Complex* out = spectra.column(i); const HeightPair& pair : heights)
        out = own.write(pair, out);
      for (Index row = 0; row < bessels.rows(); ++row)
        bessels(row, i) = weight * bessel_j0(s * distances[row]);
    });
    multiply<Complex>(1, spectra, Op::none, bessels, Op::transpose, 1, result.view());
  }
  return result;
}

std::vector<Matrix> sommerfeld_integrals(const Regions& regions, double k,
                                         std::span<const HeightPair> heights,
                                         std::span<const double> distances, double accuracy) {
  std::vector<Matrix> results;
  for (const HeightPair& pair : heights) results.emplace_back(pair.rows(), std::ssize(distances));
  // Distances within a factor of two share a path. The furthest take longest, and go first.
  const double most_k = regions.most_index * k;
  std::vector<std::span<const double>> octaves;
  for (auto rest = distances; !rest.empty(); rest = rest.first(rest.size() - octaves.back().size()))
    octaves.emplace_back(std::ranges::lower_bound(rest, rest.back() / 2), rest.end());
  parallel_for(std::ssize(octaves), [&](Index octave) {
    const std::span<const double> some = octaves[octave];
    std::vector<std::array<Fewer, 2>> fewer;
    std::vector<HeightPair> own;
    for (const auto& [field, source] : heights) {
      fewer.push_back({Fewer(field.z, some.front(), most_k, accuracy),
                       Fewer(source.z, some.front(), most_k, accuracy)});
      own.push_back(
          {{field.region, fewer.back()[0].nodes}, {source.region, fewer.back()[1].nodes}});
    }
    // A smooth window ends the path. That changes the integral by exp(-(width rho)^2 / 4), whether
    // or not the kernel decays.
    const double digits = std::sqrt(2 - std::log(accuracy)), width = 2 * digits / some.front(),
                 centre = past_poles(regions, k, some.back()) + digits * width;
    std::vector<PathNode> path =
        path_past_poles(regions, k, own, some.back(), centre + digits * width);
    for (auto& [s, weight] : path) weight *= std::erfc((s.real() - centre) / width) / 2;
    const Fewer along(some, some.front(), most_k, accuracy);
    const Matrix values =
        times_real(integrals_along(path, regions, k, own, along.nodes), along.shares);
    for (Index col = 0; col < values.cols(); ++col) {
      for (Index pair = 0, row = 0; pair < std::ssize(own); row += own[pair++].rows()) {
        spread(&values(row, col), fewer[pair][0], fewer[pair][1],
               results[pair].column(some.data() - distances.data() + col));
      }
    }
  });
  return results;
}

}  // namespace ninefold
