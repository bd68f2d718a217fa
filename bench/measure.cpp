// Measurements that the command does not offer, as JSON:
//   bench_measure rate          the rate of zgemm on all threads
//   bench_measure fill CASE     the time to fill every block whole
//   bench_measure near CASE     the time to fill the near blocks, with the layers' tables
//   bench_measure port CASE     one port by GMRES
//   bench_measure beam CASE     the currents of one steered beam, without S
//   bench_measure read MESH     the time to read and clean a mesh: the best of two
#include <fmt/format.h>

#include <cstdio>
#include <exception>
#include <string_view>

#include "case/case.hpp"
#include "case/files.hpp"
#include "core/machine.hpp"
#include "core/progress.hpp"
#include "mesh/mesh_file.hpp"
#include "physics/medium.hpp"
#include "physics/radiation.hpp"
#include "solvers/port_voltages.hpp"
#include "strategy/frequency_solver.hpp"
#include "strategy/settings.hpp"
#include "toeplitz/tiers.hpp"

namespace ninefold {
namespace {

void measure_reading(const char* path) {
  double seconds = Bounds::infinity;
  std::size_t triangles = 0;
  for (int repeat = 0; repeat < 2; ++repeat) {
    const Stopwatch watch;
    triangles = read_mesh(read_file(path, path, max_mesh_bytes), path).mesh.triangles.size();
    seconds = std::min(seconds, watch.seconds());
  }
  fmt::print(R"({{"triangles": {}, "seconds": {}}})", triangles, seconds);
}

void measure_near_fill(const Structure& structure, double frequency_hz, double tolerance) {
  std::vector<Coupling> near;
  for_each_coupling(structure, [&](const Coupling& coupling) {
    if (tier_of(structure, coupling) == 0) near.push_back(coupling);
  });
  const Settings settings = first_settings(structure, frequency_hz, Method::direct, tolerance, 1);
  const Stopwatch watch;
  const auto source = medium_at(structure.stack, frequency_hz)
                          ->impedance_blocks(structure, settings.fill.quadrature);
  const double tables_seconds = watch.seconds();
  for (const Coupling& coupling : near) (void)source->block(coupling, nullptr);
  fmt::print(R"({{"blocks": {}, "tables_seconds": {}, "seconds": {}}})", near.size(),
             tables_seconds, watch.seconds());
}

void solve_port(const Structure& structure, double frequency_hz, SolverOptions options) {
  Observer silent;
  options.method = Method::gmres;
  FrequencySolver solver(structure, frequency_hz, options, 1, silent);
  (void)solver.solve_ports(std::ssize(structure.ports) / 2, 1);
}

void solve_beam(const Structure& structure, double frequency_hz, SolverOptions options) {
  Observer silent;
  Matrix beam(1, structure.coefficients());
  const Vec3 wave = wavenumber(frequency_hz) * Direction{radians(30), radians(20)}.radial();
  for (const Gap& port : structure.ports)
    drive(port, std::polar(1.0, -dot(wave, port.position)), beam.view(), 0);
  options.solved_ports = 0;
  (void)FrequencySolver(structure, frequency_hz, options, 1, silent).solve(beam);
}

void measure(std::string_view job, const char* path) {
  if (job == "read") return measure_reading(path);
  Observer silent;
  Case study = read_case(path, silent);
  const Structure structure = build_structure(study.model, silent);
  const double frequency_hz = study.request.frequencies.values_hz.front();
  if (job == "near") return measure_near_fill(structure, frequency_hz, study.solver.tolerance);
  const Stopwatch watch;
  if (job == "fill") {
    const Settings settings =
        first_settings(structure, frequency_hz, Method::dense, study.solver.tolerance, 1);
    const System system = fill_system(structure, frequency_hz, settings, silent);
    fmt::print(R"({{"unknowns": {}, "seconds": {}}})", structure.unknowns(), watch.seconds());
    return;
  }
  (job == "beam" ? solve_beam : solve_port)(structure, frequency_hz, study.solver);
  fmt::print(R"({{"unknowns": {}, "peak_memory_bytes": {}, "seconds": {{"total": {}}}}})",
             structure.unknowns(), peak_memory_bytes(), watch.seconds());
}

}  // namespace
}  // namespace ninefold

int main(int argc, char** argv) try {
  if (argc == 3) {
    ninefold::measure(argv[1], argv[2]);
  } else {
    fmt::print(R"({{"flop_rate": {}}})", ninefold::measure_flop_rate(2000, 3));
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
