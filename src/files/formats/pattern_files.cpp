#include "files/formats/pattern_files.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "analysis/network.hpp"
#include "files/formats/text_file.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// One source of a set.
struct Pattern {
  const PatternSet& set;
  Index source;
  const AngleGrid& angles = set.request.angles;

  void for_each_frequency(const auto& block) const {
    for (Index i = 0; i < std::ssize(set.powers); ++i)
      block(set.frequencies_hz[i], set.powers[i][source], set.fields(i, source));
  }
  [[nodiscard]] Index thetas() const { return std::ssize(angles.theta_deg); }
  [[nodiscard]] Index phis() const { return std::ssize(angles.phi_deg); }
  /// The direction that is i-th when theta runs fastest.
  [[nodiscard]] Index by_theta(Index i) const { return i % thetas() * phis() + i / thetas(); }
};

void write_line(AtomicFile& file, std::initializer_list<double> before, Complex e_theta,
                Complex e_phi, std::initializer_list<double> after = {}) {
  std::string line;
  line.reserve(160);
  const auto add = [&](std::initializer_list<double> values) {
    for (const double value : values) {
      append_number(line, value, 9);
      line += ' ';
    }
  };
  add(before);
  add({e_theta.real(), e_theta.imag(), e_phi.real(), e_phi.imag()});
  add(after);
  line.back() = '\n';
  file.write(line);
}

void write_feko(AtomicFile& file, const Pattern& pattern) {
  file.write("##File Type: Far field\n##File Format: 4\n##Source: ninefold\n\n");
  pattern.for_each_frequency([&](double hertz, const Powers& powers, const FarFields& fields) {
    file.write(fmt::format(
        "#Configuration Name: ninefold\n#Request Name: FarField\n#Frequency: {:.11E}\n"
        "#Coordinate System: Spherical\n#No. of Theta Samples: {}\n#No. of Phi Samples: {}\n"
        "#Result Type: Gain\n#No. of Header Lines: 1\n"
        "# \"Theta\" \"Phi\" \"Re(Etheta)\" \"Im(Etheta)\" \"Re(Ephi)\" \"Im(Ephi)\" "
        "\"Gain(Theta)\" \"Gain(Phi)\" \"Gain(Total)\"\n",
        hertz, pattern.thetas(), pattern.phis()));
    const auto gain = [&](Complex a, Complex b) {
      return gain_dbi(radiation_intensity(a, b), powers.accepted_w);
    };
    for (Index row = 0; row < pattern.angles.size(); ++row) {
      const Index i = pattern.by_theta(row);
      const Complex e_theta = fields.theta(0, i), e_phi = fields.phi(0, i);
      write_line(file, {pattern.angles.theta_at(i), pattern.angles.phi_at(i)}, e_theta, e_phi,
                 {gain(e_theta, 0), gain(0, e_phi), gain(e_theta, e_phi)});
    }
    file.write("\n");
  });
}

void write_hfss(AtomicFile& file, const Pattern& pattern) {
  file.write(fmt::format("0 180 {}\n0 360 {}\nFrequencies {}\n", pattern.thetas(), pattern.phis(),
                         pattern.set.powers.size()));
  pattern.for_each_frequency([&](double hertz, const Powers& /*powers*/, const FarFields& fields) {
    file.write(fmt::format("Frequency {}\n", hertz));
    for (Index i = 0; i < pattern.angles.size(); ++i)
      write_line(file, {}, fields.theta(0, i), fields.phi(0, i));
  });
}

void write_cst(AtomicFile& file, const Pattern& pattern) {
  file.write(fmt::format(
      "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
      "// #Frequencies\n{}\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n"
      "// Radiated/Accepted/Stimulated Power , Frequency\n",
      pattern.set.powers.size()));
  for (std::size_t i = 0; i < pattern.set.powers.size(); ++i) {
    const Powers& powers = pattern.set.powers[i][pattern.source];
    file.write(fmt::format("{:.8e}\n{:.8e}\n{:.8e}\n{:.11e}\n\n", powers.radiated_w,
                           powers.accepted_w, powers.incident_w, pattern.set.frequencies_hz[i]));
  }
  pattern.for_each_frequency(
      [&](double /*hertz*/, const Powers& /*powers*/, const FarFields& fields) {
        file.write(
            fmt::format("\n// >> Total #phi samples, total #theta samples\n{} {}\n\n"
                        "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n",
                        pattern.phis(), pattern.thetas()));
        for (Index row = 0; row < pattern.angles.size(); ++row) {
          const Index i = pattern.by_theta(row);
          write_line(file, {pattern.angles.phi_at(i), pattern.angles.theta_at(i)},
                     fields.theta(0, i), fields.phi(0, i));
        }
      });
}

/// Polar cuts of E_theta and E_phi, scaled so that their squares add up to the gain.
void write_grasp(AtomicFile& file, const Pattern& pattern) {
  const std::vector<double>& theta = pattern.angles.theta_deg;
  const double step = (theta.back() - theta.front()) / std::max<Index>(1, pattern.thetas() - 1);
  pattern.for_each_frequency([&](double hertz, const Powers& powers, const FarFields& fields) {
    const double scale = std::sqrt(2 * pi / (eta0 * powers.accepted_w));
    for (Index row = 0; row < pattern.angles.size(); ++row) {
      const Index i = pattern.by_theta(row);
      if (row % pattern.thetas() == 0) {
        file.write(fmt::format("Field data at {} Hz\n{} {} {} {} 1 1 2\n", hertz, theta.front(),
                               step, pattern.thetas(), pattern.angles.phi_at(i)));
      }
      write_line(file, {}, scale * fields.theta(0, i), scale * fields.phi(0, i));
    }
  });
}

void write_pattern(const Pattern& pattern, const fs::path& stem) {
  constexpr std::array writers{write_feko, write_hfss, write_cst, write_grasp};
  for (const PatternFormat format : pattern.set.request.formats) {
    const auto kind = static_cast<std::size_t>(format);
    AtomicFile file(fmt::format("{}.{}", stem.native(), pattern_format_names[kind]));
    writers[kind](file, pattern);
    file.commit();
  }
}

using Json = nlohmann::ordered_json;

/// PyAEDT's record of one HFSS pattern. It would add the phase of `location`, which the patterns
/// hold already.
Json pyaedt_source(const Pattern& pattern, const PowerTable& powers, const std::string& stem) {
  Json source{{"file_name", stem + ".ffd"}, {"location", {0, 0, 0}}};
  for (std::size_t i = 0; i < powers.size(); ++i) {
    const std::string frequency = fmt::format("{}", pattern.set.frequencies_hz[i]);
    source["incident_power"][frequency] = powers[i][pattern.source].incident_w;
    source["accepted_power"][frequency] = powers[i][pattern.source].accepted_w;
    source["radiated_power"][frequency] = powers[i][pattern.source].radiated_w;
  }
  return source;
}

/// Writes what PyAEDT's FfdSolutionData opens. `touchstone` is a path from its folder, or empty.
void write_pyaedt(const fs::path& file, const Json& members, const std::string& touchstone = "") {
  Json all{
      {"variation", "Nominal"}, {"touchstone_file", touchstone}, {"model_info", Json::object()}};
  all.update(members);
  write_file(file, all.dump(1, ' ', false, Json::error_handler_t::replace) + '\n');
}

std::string port_stem(Index port, Index ports) {
  return fmt::format("port_{:0{}}", port + 1, std::to_string(ports).size());
}

/// With the lattice, and each port's cell in its name, PyAEDT can steer one array.
void write_pyaedt_ports(const fs::path& file, const PatternSet& set, const PowerTable& powers,
                        const Structure& structure) {
  const std::vector<Gap>& ports = structure.ports;
  const bool one_array = ports.front().array == ports.back().array;
  Json all;
  Site count;
  for (Index port = 0; port < std::ssize(ports); ++port) {
    const std::string stem = port_stem(port, std::ssize(ports));
    const Site cell = ports[port].cell + Site{1, 1};
    count = {std::max(count.x, cell.x), std::max(count.y, cell.y)};
    all["element_pattern"][one_array ? fmt::format("{}[{},{}]", stem, cell.x, cell.y) : stem] =
        pyaedt_source({set, port}, powers, stem);
  }
  if (one_array) {
    const auto [a, b] = structure.lattice;
    all["array_dimension"] = {count.x, count.y};
    all["lattice_vector"] = {a.x, a.y, 0, b.x, b.y, 0};
    all["component_objects"] = Json::object();
    all["cell_position"] = Json::array();
  }
  // The renormalised S of complex references is not that of the patterns' waves.
  write_pyaedt(
      file, all,
      has_complex_references(ports) ? "" : fmt::format("../../network.s{}p", ports.size()));
}

}  // namespace

void write_excitation_patterns(const PatternSet& set, const std::vector<std::string>& names,
                               const fs::path& folder, Progress& progress) {
  fs::create_directories(folder);
  for (Index row = 0; const std::string& stem : file_stems(names)) {
    const Pattern pattern{set, row++};
    write_pattern(pattern, folder / stem);
    if (set.request.has(PatternFormat::ffd)) {
      Json members;
      members["element_pattern"][stem] = pyaedt_source(pattern, set.powers, stem);
      write_pyaedt(folder / (stem + ".json"), members);
    }
    progress.advance(1);
  }
}

void write_port_patterns(const PatternSet& set, const PowerTable& in_phase,
                         const Structure& structure, const fs::path& folder, Progress& progress) {
  fs::create_directories(folder / "ports");
  std::string index = "Source Filename X Y Z\n";
  for (Index port = 0; port < std::ssize(structure.ports); ++port) {
    const std::string stem = port_stem(port, std::ssize(structure.ports));
    write_pattern({set, port}, folder / "ports" / stem);
    index += fmt::format("{0} {0} 0 0 0\n", stem);
    progress.advance(1);
  }
  if (!set.request.has(PatternFormat::ffd)) return;
  write_file(folder / "ports/index.txt", index);
  write_pyaedt_ports(folder / "ports/elements.json", set, set.powers, structure);
  // PyAEDT adds the ports' powers as though they did not couple; these add up to the array's.
  write_pyaedt_ports(folder / "ports/array.json", set, in_phase, structure);
}

}  // namespace ninefold
