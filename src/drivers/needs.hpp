#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "case/request.hpp"
#include "lattice/structure.hpp"

namespace ninefold {

/// Memory or disk, cause by cause, so that a refusal can name the largest.
class Needs {
 public:
  enum Cause {
    solver,
    ports,
    sweep,
    unknowns,
    excitations,
    directions,
    scans,
    monostatic,
    currents,
    port_patterns,
    port_store,
    near_fields,
    cause_count
  };

  Needs() = default;
  Needs(std::initializer_list<std::pair<Cause, double>> parts);
  [[nodiscard]] Needs operator+(const Needs& other) const;

  [[nodiscard]] double bytes() const;
  [[nodiscard]] Cause largest() const;
  /// "The largest part, 154 GB, is for the S matrix of 40000 ports. Use fewer cells or ports"
  [[nodiscard]] std::string advice(Index port_count) const;

 private:
  std::array<double, cause_count> bytes_{};
};

/// What the outputs of a request need, once the solver is gone.
struct OutputNeeds {
  Needs memory;  ///< that no batching reduces
  Needs disk;    ///< at least, without the solutions
};

[[nodiscard]] OutputNeeds output_needs(const Request& request, const Structure& structure,
                                       Index frequencies, Index solves);

/// Throws InputError, starting with `where`, if the needs are above the limit.
void require_memory(const Needs& needs, double limit_bytes, Index ports, const std::string& where);
/// Likewise for the disk of a folder, which need not exist yet and holds `present_bytes` of them.
void require_disk_space(const Needs& needs, double present_bytes, Index ports,
                        const std::filesystem::path& folder);

}  // namespace ninefold
