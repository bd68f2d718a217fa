// usage: bench_reading MESH...
// Prints the triangles of each file and the seconds to read and clean it: the best of two.
#include <fmt/format.h>

#include <span>

#include "case/files.hpp"
#include "core/progress.hpp"
#include "mesh/mesh_file.hpp"

int main(int argc, char** argv) try {
  using namespace ninefold;
  for (const std::string path : std::span(argv, argc).subspan(1)) {
    double seconds = Bounds::infinity;
    std::size_t triangles = 0;
    for (int repeat = 0; repeat < 2; ++repeat) {
      const Stopwatch watch;
      triangles = read_mesh(read_file(path, path, max_mesh_bytes), path).mesh.triangles.size();
      seconds = std::min(seconds, watch.seconds());
    }
    fmt::print("{} {}\n", triangles, seconds);
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
