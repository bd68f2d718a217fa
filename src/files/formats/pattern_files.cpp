#include "files/formats/pattern_files.hpp"

#include <fmt/format.h>

#include "analysis/field_quantities.hpp"
#include "analysis/network.hpp"
#include "core/progress.hpp"
#include "files/formats/pyaedt_metadata.hpp"
#include "files/formats/text_file.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// One pattern at every solved frequency.
struct Pattern {
  const AngleGrid& angles;
  std::vector<Powers> powers;
  std::function<FarFields(Index frequency)> fields;

  template <class Block>
  void for_each_frequency(const Block& block) const {
    for (Index i = 0; i < std::ssize(powers); ++i) block(powers[i], fields(i));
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
  pattern.for_each_frequency([&](const Powers& powers, const FarFields& fields) {
    file.write(fmt::format(
        "#Configuration Name: ninefold\n#Request Name: FarField\n#Frequency: {:.11E}\n"
        "#Coordinate System: Spherical\n#No. of Theta Samples: {}\n#No. of Phi Samples: {}\n"
        "#Result Type: Gain\n#No. of Header Lines: 1\n"
        "# \"Theta\" \"Phi\" \"Re(Etheta)\" \"Im(Etheta)\" \"Re(Ephi)\" \"Im(Ephi)\" "
        "\"Gain(Theta)\" \"Gain(Phi)\" \"Gain(Total)\"\n",
        powers.frequency_hz, pattern.thetas(), pattern.phis()));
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
                         pattern.powers.size()));
  pattern.for_each_frequency([&](const Powers& powers, const FarFields& fields) {
    file.write(fmt::format("Frequency {}\n", powers.frequency_hz));
    for (Index i = 0; i < pattern.angles.size(); ++i)
      write_line(file, {}, fields.theta(0, i), fields.phi(0, i));
  });
}

void write_cst(AtomicFile& file, const Pattern& pattern) {
  file.write(fmt::format(
      "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
      "// #Frequencies\n{}\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n"
      "// Radiated/Accepted/Stimulated Power , Frequency\n",
      pattern.powers.size()));
  for (const Powers& powers : pattern.powers) {
    file.write(fmt::format("{:.8e}\n{:.8e}\n{:.8e}\n{:.11e}\n\n", powers.radiated_w,
                           powers.accepted_w, powers.incident_w, powers.frequency_hz));
  }
  pattern.for_each_frequency([&](const Powers& /*powers*/, const FarFields& fields) {
    file.write(
        fmt::format("\n// >> Total #phi samples, total #theta samples\n{} {}\n\n"
                    "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n",
                    pattern.phis(), pattern.thetas()));
    for (Index row = 0; row < pattern.angles.size(); ++row) {
      const Index i = pattern.by_theta(row);
      write_line(file, {pattern.angles.phi_at(i), pattern.angles.theta_at(i)}, fields.theta(0, i),
                 fields.phi(0, i));
    }
  });
}

/// Polar cuts of E_theta and E_phi, scaled so that their squares add up to the gain.
void write_grasp(AtomicFile& file, const Pattern& pattern) {
  const std::vector<double>& theta = pattern.angles.theta_deg;
  const double step = (theta.back() - theta.front()) / std::max<Index>(1, pattern.thetas() - 1);
  pattern.for_each_frequency([&](const Powers& powers, const FarFields& fields) {
    const double scale = std::sqrt(2 * pi / (eta0 * powers.accepted_w));
    for (Index row = 0; row < pattern.angles.size(); ++row) {
      const Index i = pattern.by_theta(row);
      if (row % pattern.thetas() == 0) {
        file.write(fmt::format("Field data at {} Hz\n{} {} {} {} 1 1 2\n", powers.frequency_hz,
                               theta.front(), step, pattern.thetas(), pattern.angles.phi_at(i)));
      }
      write_line(file, {}, scale * fields.theta(0, i), scale * fields.phi(0, i));
    }
  });
}

void write_pattern(const Pattern& pattern, const std::vector<PatternFormat>& formats,
                   const fs::path& stem) {
  constexpr std::array writers{write_feko, write_hfss, write_cst, write_grasp};
  for (const PatternFormat format : formats) {
    const auto kind = static_cast<std::size_t>(format);
    AtomicFile file(fmt::format("{}.{}", stem.native(), pattern_format_names[kind]));
    writers[kind](file, pattern);
    file.commit();
  }
}

/// For each excitation, at each solved frequency. A scattered field counts as radiated without
/// loss, from 1 W where its power is not known.
std::vector<std::vector<Powers>> excitation_powers(const Results& results) {
  std::vector<std::vector<Powers>> powers(results.request().excitation_names.size());
  for (const Index place : results.run().solved) {
    const double frequency_hz = results.run().frequencies_hz[place];
    const std::vector<Figures> figures = results.analysis(place).figures();
    for (std::size_t row = 0; row < powers.size(); ++row) {
      const Figures& own = figures[row];
      const double radiated_w = own.radiated_w > 0 ? own.radiated_w : 1;
      powers[row].push_back(
          own.accepted_w > 0
              ? Powers{frequency_hz,
                       own.efficiency > 0 ? own.efficiency * own.accepted_w : own.accepted_w,
                       own.accepted_w, 1}
              : Powers{frequency_hz, radiated_w, radiated_w, radiated_w});
    }
  }
  return powers;
}

std::vector<std::vector<Powers>> port_powers(const Results& results) {
  std::vector<std::vector<Powers>> powers(results.structure().ports.size());
  for (const Index place : results.run().solved) {
    const StoredSolution solution = results.solution(place);
    const Matrix s = solution.s();
    const std::vector<double> dissipated_w = solution.port_dissipated_w();
    for (Index port = 0; port < s.cols(); ++port) {
      double accepted_w = 1;
      for (Index other = 0; other < s.rows(); ++other) accepted_w -= std::norm(s(other, port));
      accepted_w = std::max(accepted_w, 1e-15);
      powers[port].push_back(
          {solution.frequency_hz(), accepted_w - dissipated_w[port], accepted_w, 1});
    }
  }
  return powers;
}

/// Each port's share of the powers while all have 1 W in phase. PyAEDT adds the ports' powers, as
/// though they did not couple; these add up to the array's.
std::vector<std::vector<Powers>> shares_in_phase(const Results& results) {
  const Index ports = std::ssize(results.structure().ports);
  std::vector<std::vector<Powers>> powers(ports);
  Matrix incident(1, ports);
  std::fill_n(incident.data(), ports, 1);
  for (const Index place : results.run().solved) {
    const StoredSolution solution = results.solution(place);
    const Matrix reflected = reflected_waves(solution.s(), incident);
    const double ratio = solution.radiated_power(incident)[0] / (ports - wave_power(reflected, 0));
    for (Index port = 0; port < ports; ++port) {
      const double accepted_w = 1 - std::norm(reflected(0, port));
      powers[port].push_back({solution.frequency_hz(),
                              (std::isfinite(ratio) ? ratio : 1) * accepted_w, accepted_w, 1});
    }
  }
  return powers;
}

void write_port_metadata(const Results& results, const std::vector<std::string>& stems,
                         std::vector<std::vector<Powers>> powers, const fs::path& file) {
  const std::vector<Gap>& ports = results.structure().ports;
  std::vector<HfssSource> sources;
  sources.reserve(ports.size());
  for (std::size_t i = 0; i < ports.size(); ++i)
    sources.push_back({stems[i], std::move(powers[i]), ports[i].cell});
  const bool one_array = ports.front().array == ports.back().array;
  // The renormalised S of complex references is not that of the patterns' waves.
  write_file(
      file,
      pyaedt_metadata(
          sources, one_array ? std::optional(results.structure().lattice) : std::nullopt,
          has_complex_references(ports) ? "" : fmt::format("../../network.s{}p", ports.size())));
}

}  // namespace

void write_pattern_files(const Results& results, const std::vector<PatternFormat>& formats,
                         const fs::path& folder, Observer& observer) {
  const AngleGrid& angles = results.request().angles;
  const auto analysis = [&](Index frequency) {
    return results.analysis(results.run().solved[frequency]);
  };
  const std::vector<std::string> stems = file_stems(results.request().excitation_names);
  const Index ports =
      analysis(0).has_element_patterns() ? std::ssize(results.structure().ports) : 0;
  Progress progress(observer, "Writing patterns", static_cast<double>(std::ssize(stems) + ports));

  fs::create_directory(folder / "patterns");
  const bool for_hfss = std::ranges::count(formats, PatternFormat::ffd) > 0;
  auto powers = excitation_powers(results);
  for (Index row = 0; row < std::ssize(stems); ++row) {
    write_pattern({angles, powers[row], [&](Index i) { return analysis(i).far_field(row); }},
                  formats, folder / "patterns" / stems[row]);
    if (for_hfss) {
      const HfssSource source{stems[row], powers[row]};
      write_file(folder / "patterns" / (stems[row] + ".json"), pyaedt_metadata({&source, 1}));
    }
    progress.advance(1);
  }
  if (ports > 0) {
    const fs::path ports_folder = folder / "patterns" / "ports";
    fs::create_directory(ports_folder);
    powers = port_powers(results);
    // The index by which PyAEDT finds HFSS patterns. They already refer to the origin.
    std::string index = "Source Filename X Y Z\n";
    std::vector<std::string> port_stems;
    for (Index port = 0; port < ports; ++port) {
      const std::string stem = fmt::format("port_{:0{}}", port + 1, std::to_string(ports).size());
      write_pattern(
          {angles, powers[port], [&](Index i) { return analysis(i).element_pattern(port); }},
          formats, ports_folder / stem);
      port_stems.push_back(stem);
      index += fmt::format("{0} {0} 0 0 0\n", stem);
      progress.advance(1);
    }
    if (for_hfss) {
      write_file(ports_folder / "index.txt", index);
      write_port_metadata(results, port_stems, std::move(powers), ports_folder / "elements.json");
      write_port_metadata(results, port_stems, shares_in_phase(results),
                          ports_folder / "array.json");
    }
  }
  progress.finish();
}

}  // namespace ninefold
