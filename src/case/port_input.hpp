#pragma once

#include <map>
#include <string>
#include <vector>

#include "case/table.hpp"
#include "lattice/model.hpp"
#include "mesh/mesh_file.hpp"

namespace ninefold {

inline constexpr std::size_t max_ports_in_cell = 1000;

/// The ports of a kind of cell, as its tables add to them and change them.
class PortList {
 public:
  using LineGroups = std::map<std::string, std::vector<Segment>>;

  PortList() = default;
  /// These ports, and those that are added, have the array's `load` until they get another.
  explicit PortList(const Table& array, const std::vector<PortSpec>& ports = {});

  /// Reads the `load` of an array or a kind of cell, and its [[port]] tables. One with a position
  /// adds a port, or replaces that of its name; one without changes the port of its name, or all.
  void read(const Table& owner, double unit_m, const LineGroups& lines_m);

  [[nodiscard]] std::vector<PortSpec> specs() const;

 private:
  enum class Termination { numbered, terminated, loaded };
  struct Port {
    PortSpec spec;  ///< as it would be if numbered
    Termination termination = Termination::numbered;
    Load load;
  };
  static void read_termination(const Table& table, Port& port);
  void change(const Table& table, const std::string& name, double unit_m);

  Port defaults_;  ///< the load of a new port
  std::vector<Port> ports_;
};

/// The reference impedance of a port: 50, "50 ohm", [50, -20] or "50-20j".
[[nodiscard]] Load read_impedance(const Value& value);

/// The `name` of a table, or `otherwise`.
[[nodiscard]] std::string read_name(const Table& table, const std::string& otherwise);

}  // namespace ninefold
