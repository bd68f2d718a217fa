#include "files/formats/current_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "analysis/surface_currents.hpp"
#include "core/progress.hpp"
#include "files/formats/text_file.hpp"
#include "files/formats/vtu.hpp"

namespace ninefold {
namespace {

std::vector<VtuField> current_fields(const std::vector<CurrentDensity>& densities) {
  std::vector<double> magnitude, real, imaginary;
  for (const auto& [x, y, z] : densities) {
    magnitude.push_back(std::sqrt(std::norm(x) + std::norm(y) + std::norm(z)));
    real.insert(real.end(), {x.real(), y.real(), z.real()});
    imaginary.insert(imaginary.end(), {x.imag(), y.imag(), z.imag()});
  }
  return {{"J_abs", 1, std::move(magnitude)},
          {"J_re", 3, std::move(real)},
          {"J_im", 3, std::move(imaginary)}};
}

std::string currents_file(const Structure& structure, const Mesh& mesh, ConstMatrixView currents) {
  const std::vector<CurrentDensity> densities = triangle_currents(structure, currents);
  std::vector<VtuField> cell_fields = current_fields(densities);
  std::ranges::move(part_fields(structure), std::back_inserter(cell_fields));
  return vtu_file(mesh, current_fields(vertex_currents(mesh, densities)), cell_fields);
}

}  // namespace

void write_current_files(const Results& results, const Request& request,
                         const std::filesystem::path& folder, Observer& observer) {
  std::vector<Index> wanted;
  for (Index row = 0; row < std::ssize(request.excitations); ++row) {
    if (request.excitations[row].currents) wanted.push_back(row);
  }
  if (wanted.empty()) return;
  Progress progress(observer, "Writing currents",
                    static_cast<double>(wanted.size() * results.run().solved.size()));
  std::filesystem::create_directory(folder / "currents");
  const Mesh mesh = welded_mesh(results.structure());
  const std::vector<std::string> stems = file_stems(results.request().excitation_names);
  for (const Index place : results.run().solved) {
    const double megahertz = results.run().frequencies_hz[place] / 1e6;
    results.visit_currents(place, wanted, [&](Index i, ConstMatrixView currents) {
      const std::string name = fmt::format("{}_{:.11g}MHz.vtu", stems[wanted[i]], megahertz);
      write_file(folder / "currents" / name, currents_file(results.structure(), mesh, currents));
      progress.advance(1);
    });
  }
  progress.finish();
}

}  // namespace ninefold
