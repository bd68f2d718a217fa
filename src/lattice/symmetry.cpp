#include "lattice/symmetry.hpp"

#include <map>
#include <numeric>
#include <random>

#include "core/parallel.hpp"

namespace ninefold {
namespace {

/// For each vertex, the one of `image` at its reflection, or nothing if one has none.
std::optional<std::vector<int>> match_vertices(const std::vector<Vec3>& reflected,
                                               const std::vector<Vec3>& image, double tolerance_m) {
  // No row of a mesh's vertices is at right angles to this.
  constexpr Vec3 oblique{0.5377, 0.7193, 0.4399};
  std::multimap<double, int> along;
  for (int v = 0; v < std::ssize(image); ++v) along.emplace(dot(oblique, image[v]), v);
  std::vector<int> matches;
  for (const Vec3 point : reflected) {
    const auto last = along.upper_bound(dot(oblique, point) + 2 * tolerance_m);
    const auto found = std::find_if(
        along.lower_bound(dot(oblique, point) - 2 * tolerance_m), last,
        [&](const auto& entry) { return norm(image[entry.second] - point) <= tolerance_m; });
    if (found == last) return {};
    matches.push_back(found->second);
    along.erase(found);
  }
  return matches;
}

/// The same for the corners of the triangles; see RwgFunction.
std::optional<std::vector<int>> match_corners(const Mesh& mesh, const Mesh& image,
                                              const std::vector<int>& vertices) {
  const auto sorted = [](std::array<int, 3> ends) {
    std::ranges::sort(ends);
    return ends;
  };
  std::map<std::array<int, 3>, int> triangles;
  for (int t = 0; t < std::ssize(image.triangles); ++t) triangles[sorted(image.triangles[t])] = t;
  std::vector<int> corners;
  for (const auto& [a, b, c] : mesh.triangles) {
    const auto found = triangles.find(sorted({vertices[a], vertices[b], vertices[c]}));
    if (found == triangles.end()) return {};
    const auto& ends = image.triangles[found->second];
    for (const int vertex : {a, b, c})
      corners.push_back(3 * found->second +
                        static_cast<int>(std::ranges::find(ends, vertices[vertex]) - ends.begin()));
  }
  return corners;
}

/// On an edge, a function with two corners carries what enters the second, and one with a single
/// corner what leaves them all. So at a junction one function may become two.
std::optional<std::vector<Mirror::Term>> match_functions(const BasisSpace& basis,
                                                         const BasisSpace& image,
                                                         const std::vector<int>& corners) {
  constexpr int none = RwgFunction::none;
  std::vector<int> entering(corners.size(), none), leaving(corners.size(), none);
  for (int f = 0; const auto& [plus, minus] : image.functions)
    (minus == none ? leaving[plus] : entering[minus]) = f++;
  const auto first_of = [&](int corner) {
    return entering[corner] == none ? corner : image.functions[entering[corner]].plus;
  };
  std::vector<Mirror::Term> terms;
  for (int f = 0; const auto& [plus, minus] : basis.functions) {
    const int from = corners[plus];
    if (entering[from] != none) terms.push_back({f, entering[from], -1});
    if (minus == none) {
      if (leaving[first_of(from)] == none) return {};
      terms.push_back({f, leaving[first_of(from)], 1});
    } else {
      if (first_of(from) != first_of(corners[minus])) return {};
      if (entering[corners[minus]] != none) terms.push_back({f, entering[corners[minus]], 1});
    }
    ++f;
  }
  return terms;
}

class MirrorSearch {
 public:
  MirrorSearch(const Structure& structure, std::array<bool, 2> flips)
      : structure_(structure), mirror_{flips} {
    const Bounds all = bounds_of(structure);
    twice_centre_ = all.low + all.high;
    // A billionth of an edge, which changes S by less than the least tolerance.
    tolerance_m_ = 1e-6 * structure.tolerance_m + 1e-14 * (norm(all.low) + norm(all.high));
  }

  [[nodiscard]] std::optional<Mirror> run() && {
    const auto count = static_cast<int>(structure_.components.size());
    for (const Component& component : structure_.components) {
      int image = 0;
      while (image < count && !add_component(component, image)) ++image;
      if (image == count) return {};
    }
    if (!matches_joints_and_gaps()) return {};
    return std::move(mirror_);
  }

 private:
  [[nodiscard]] Vec3 reflected(Vec3 point) const {
    return {mirror_.flips[0] ? twice_centre_.x - point.x : point.x,
            mirror_.flips[1] ? twice_centre_.y - point.y : point.y, point.z};
  }

  /// The part of `image` whose middle is the reflection of this part's, or -1.
  [[nodiscard]] int image_of(const Part& part, const Component& image) const {
    const Lattice& lattice = structure_.lattice;
    const Bounds& own = structure_.component_of(part).bounds;
    const Vec3 shift = reflected(own.centre() + lattice.offset(part.site)) - image.bounds.centre();
    const auto [u, v] = lattice.coordinates(shift);
    if (!(std::abs(u) + std::abs(v) < 1e9)) return -1;
    const Site site{static_cast<int>(std::lround(u)), static_cast<int>(std::lround(v))};
    return norm(shift - lattice.offset(site)) <= tolerance_m_ ? image.part_at(site) : -1;
  }

  bool add_component(const Component& component, int index) {
    const Component& image = structure_.components[index];
    if (image.size() != component.size() || image.part_count != component.part_count ||
        image.mesh.triangles.size() != component.mesh.triangles.size() ||
        image.metal.conductivity_s_m != component.metal.conductivity_s_m ||
        image.metal.surface_impedance_ohm != component.metal.surface_impedance_ohm)
      return false;
    std::vector<int> parts;
    for (const Part& part :
         std::span(structure_.parts).subspan(component.first_part, component.part_count)) {
      parts.push_back(image_of(part, image));
      if (parts.back() < 0) return false;
    }
    const Vec3 from = structure_.lattice.offset(structure_.parts[component.first_part].site),
               to = structure_.lattice.offset(structure_.parts[parts.front()].site);
    std::vector<Vec3> points = component.mesh.vertices;
    for (Vec3& point : points) point = reflected(point + from) - to;
    const auto vertices = match_vertices(points, image.mesh.vertices, tolerance_m_);
    const auto corners =
        vertices ? match_corners(component.mesh, image.mesh, *vertices) : std::nullopt;
    auto terms = corners ? match_functions(component.basis, image.basis, *corners) : std::nullopt;
    if (!terms) return false;
    mirror_.components.push_back(index);
    mirror_.functions.push_back(std::move(*terms));
    mirror_.parts.insert(mirror_.parts.end(), parts.begin(), parts.end());
    return true;
  }

  /// The image of a random closed current must be closed, and have the same currents in like gaps.
  bool matches_joints_and_gaps() {
    Matrix current(1, structure_.coefficients());
    std::minstd_rand random(structure_.parts.size());
    const auto draw = [&] { return static_cast<double>(random()) / std::minstd_rand::max() - 0.5; };
    std::generate_n(current.data(), current.size(), [&] { return Complex{draw(), draw()}; });
    structure_.dofs.close(current.view());
    const Matrix image = mirror_.reflect(structure_, current);
    for (const std::vector<Index>& joint : structure_.dofs.joints) {
      Complex sum = 0;
      for (const Index half : joint) sum += image(0, half);
      if (std::abs(sum) > 1e-12) return false;
    }
    return pair_gaps(structure_.loads, current, image) &&
           pair_gaps(structure_.ports, current, image);
  }

  /// Pairs them by the size of their currents, and leaves the pairs as the mirror's ports.
  bool pair_gaps(const std::vector<Gap>& gaps, const Matrix& current, const Matrix& image) {
    const auto by_size = [&](const Matrix& row) {
      std::vector<std::pair<Complex, Index>> found;
      found.reserve(gaps.size());
      for (const Gap& gap : gaps) found.emplace_back(gap_current(gap, row, 0), std::ssize(found));
      std::ranges::sort(found, {}, [](const auto& entry) { return std::norm(entry.first); });
      return found;
    };
    const auto own = by_size(current), reflections = by_size(image);
    mirror_.ports.assign(gaps.size(), 0);
    mirror_.port_signs.assign(gaps.size(), 1);
    for (std::size_t i = 0; i < gaps.size(); ++i) {
      const auto [value, gap] = own[i];
      const auto [image_value, image_gap] = reflections[i];
      const double sign = std::real(value * std::conj(image_value)) < 0 ? -1 : 1;
      if (std::abs(image_value - sign * value) > 1e-9 * std::abs(own.back().first) ||
          gaps[gap].load != gaps[image_gap].load)
        return false;
      mirror_.ports[gap] = image_gap;
      mirror_.port_signs[gap] = sign;
    }
    return true;
  }

  const Structure& structure_;
  Mirror mirror_;
  Vec3 twice_centre_;
  double tolerance_m_ = 0;
};

}  // namespace

Matrix Mirror::reflect(const Structure& structure, ConstMatrixView currents) const {
  Matrix image(currents.rows, currents.cols);
  parallel_ranges(std::ssize(parts), 16, [&](Index first, Index last) {
    for (Index p = first; p < last; ++p) {
      const Index source = structure.parts[p].first, target = structure.parts[parts[p]].first;
      for (const auto& [from, to, weight] : functions[structure.parts[p].component]) {
        for (Index row = 0; row < currents.rows; ++row)
          image(row, target + to) += weight * currents(row, source + from);
      }
    }
  });
  return image;
}

std::vector<Mirror> find_mirrors(const Structure& structure) {
  std::vector<Mirror> mirrors;
  if (structure.periodicity || !structure.stack.bodies.empty()) return mirrors;
  for (const auto flips : {std::array{true, false}, {false, true}, {true, true}}) {
    if (auto mirror = MirrorSearch(structure, flips).run()) mirrors.push_back(std::move(*mirror));
  }
  // Any two imply the third, unless they hold only just.
  if (mirrors.size() == 2) mirrors.pop_back();
  return mirrors;
}

std::vector<Index> distinct_ports(std::span<const Mirror> mirrors, Index count) {
  std::vector<Index> ports(count);
  std::iota(ports.begin(), ports.end(), 0);
  for (const Mirror& mirror : mirrors)
    std::erase_if(ports, [&](Index port) { return mirror.ports[port] < port; });
  return ports;
}

}  // namespace ninefold
