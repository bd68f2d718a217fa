#include "drivers/findings.hpp"

#include <fmt/format.h>

#include "analysis/response.hpp"
#include "core/text.hpp"

namespace ninefold {
namespace {

constexpr double matched_db = -10, unmatched_db = -6;
constexpr std::size_t most_beams = 3;

double level_db(double reflection) { return decibels(square(reflection)); }

std::string frequency_text(double hertz) {
  return hertz < 1e9 ? fmt::format("{:.5g} MHz", hertz / 1e6)
                     : fmt::format("{:.5g} GHz", hertz / 1e9);
}

void add_ports(const std::vector<ActivePort>& ports, Match& match) {
  for (const ActivePort& port : ports) {
    if (!(std::abs(port.reflection) < match.best)) continue;
    match.best = std::abs(port.reflection);
    match.impedance_ohm = port.impedance_ohm;
  }
}

Match finite_match(const Results& results, const Request& request, Index index) {
  const std::vector<Gap>& ports = results.structure().ports;
  const Matrix s = results.network(index);
  Match match{results.run().frequencies_hz[index], 0, Bounds::infinity};
  Matrix ones(1, s.rows()), own(1, s.rows());
  for (Index port = 0; port < s.rows(); ++port) {
    ones(0, port) = 1;
    match.worst = std::max(match.worst, std::abs(own(0, port) = s(port, port)));
  }
  add_ports(active_ports(ports, ones, own, 0), match);
  const auto first =
      std::span(request.excitations).first(std::min(most_beams, request.excitations.size()));
  const Matrix incident =
                   incident_waves(first, ports, results.run().array_names, match.frequency_hz),
               reflected = reflected_waves(s, incident);
  for (Index row = 0; row < incident.rows(); ++row)
    add_ports(active_ports(ports, incident, reflected, row), match);
  return match;
}

Match infinite_match(const Results& results, const Request& request, Index index) {
  Match match{results.run().frequencies_hz[index], 0, Bounds::infinity};
  for (const CellResponse& point :
       results.solution(index).cell().set(0, request.scans.front().angles.size())) {
    match.worst = std::max(match.worst, std::sqrt(point.outgoing(0).ports_w));
    add_ports(active_ports(results.structure().ports, transposed(point.drives.view()),
                           transposed(point.port_waves(0).view()), 0),
              match);
  }
  return match;
}

std::string match_line(const std::vector<Match>& matches, const std::string& subject) {
  const auto best = std::ranges::min_element(matches, {}, &Match::worst);
  std::string line = fmt::format("{} reflects {:.1f} dB at {}", subject, level_db(best->worst),
                                 frequency_text(best->frequency_hz));
  if (matches.size() == 1) return line + ".";
  const Match worst = std::ranges::max(matches, {}, &Match::worst);
  line += fmt::format(", and at most {:.1f} dB, at {}.", level_db(worst.worst),
                      frequency_text(worst.frequency_hz));
  const auto fails = [](const Match& own) { return level_db(own.worst) > matched_db; };
  if (fails(*best)) return line;
  const auto first = std::find_if(std::make_reverse_iterator(best), matches.rend(), fails).base(),
             last = std::find_if(best, matches.end(), fails) - 1;
  if (first == last) return line;
  return line + fmt::format(" It is below {:g} dB from {} to {}.", matched_db,
                            frequency_text(first->frequency_hz),
                            frequency_text(last->frequency_hz));
}

/// At a single frequency there is only Foster's theorem: a reactance rises, but through a pole.
std::optional<std::string> mismatch_of(const std::vector<Match>& matches) {
  const auto best = std::ranges::min_element(matches, {}, &Match::best);
  if (level_db(best->best) <= unmatched_db) return std::nullopt;
  const Complex z = best->impedance_ohm;
  const std::string fact = fmt::format(
      "nothing is matched: the least reflection is {:.1f} dB, at {}, with {:.3g} {} j{:.3g} ohm.",
      level_db(best->best), frequency_text(best->frequency_hz), z.real(), z.imag() < 0 ? '-' : '+',
      std::abs(z.imag()));
  const bool is_first = best == matches.begin(), is_last = best + 1 == matches.end();
  if (std::abs(z.imag()) < z.real() / 2 || (!is_first && !is_last))
    return fact + " That is near a resonance: change the feed or the port's impedance.";
  if (is_first != is_last) {
    return fact + (is_first ? " The resonance lies below the band: make the element smaller."
                            : " The resonance lies above the band: make the element larger.");
  }
  return fact +
         (z.imag() < 0
              ? " A dipole's resonance lies at a higher frequency, and a patch's at a lower."
              : " A dipole's resonance lies at a lower frequency, and a patch's at a higher.");
}

/// At the solved frequency at which its peak is highest.
std::string beam_line(const Results& results, const Excitation& excitation, Index row) {
  const auto figures_at = [&](Index index) { return results.analysis(index).figures()[row]; };
  const Index index = std::ranges::max(results.run().solved, {}, [&](Index own) {
    return std::fmax(0.0, figures_at(own).beam.intensity);
  });
  const Merits merits(figures_at(index));
  std::string line = fmt::format("{} at {}: ", in_quotes(excitation.name),
                                 frequency_text(results.run().frequencies_hz[index]));
  if (excitation.is_plane_wave())
    return line +
           fmt::format("a monostatic cross-section of {:.1f} dBsm.", merits.monostatic_rcs_dbsm);
  const Beam& beam = merits.beam;
  if (!std::isnan(beam.intensity)) {
    line += fmt::format("realized gain {:.1f} dBi at theta {:.0f}", merits.peak.realized_dbi,
                        beam.theta_deg);
    line += std::sin(radians(beam.theta_deg)) < 0.009
                ? ", "
                : fmt::format(", phi {}, ", std::lround(beam.phi_deg) % 360);
    line +=
        fmt::format("beam {:.3g} by {:.3g} degrees, ", beam.width_theta_deg, beam.width_phi_deg);
  }
  if (!std::isnan(merits.efficiency))
    line += fmt::format("radiation efficiency {:.0f} %, ", 100 * merits.efficiency);
  return line + fmt::format("total active reflection {:.1f} dB.", merits.tarc_db);
}

std::string error_line(const Results& results) {
  const RunRecord& run = results.run();
  const char* measure = results.structure().ports.empty() && !results.is_infinite()
                            ? "of the pattern's peak"
                            : "in S";
  double error = 0;
  for (const Index index : run.solved)
    error = std::max(error, results.solution(index).statistics().error_estimate);
  const std::string line = fmt::format("The solver's error is about {:.1e}. ", error);
  if (!run.mesh) {
    return line +
           "The mesh's own error was not measured. To measure and hold it, add [mesh] with "
           "tolerance = 0.02 to the case.";
  }
  const std::size_t passes = run.mesh->passes.size();
  return line +
         fmt::format("The mesh's own error is about {:.2g} {} (tolerance {:g}), after {} {}.",
                     run.mesh->error_estimate, measure, run.mesh->tolerance, passes,
                     passes == 1 ? "pass" : "passes");
}

}  // namespace

std::vector<Match> matches_of(const Results& results, const Request& request) {
  std::vector<Match> matches;
  matches.reserve(results.run().frequencies_hz.size());
  for (Index index = 0; index < std::ssize(results.run().frequencies_hz); ++index)
    matches.push_back(
        (results.is_infinite() ? infinite_match : finite_match)(results, request, index));
  return matches;
}

Findings findings_of(const Results& results, const Request& request) {
  Findings findings;
  if (const std::size_t ports = results.structure().ports.size(); ports > 0 && !results.is_post()) {
    const std::vector<Match> matches = matches_of(results, request);
    findings.lines.push_back(match_line(
        matches, results.is_infinite() ? "In the worst direction of " +
                                             in_quotes(request.scans.front().name) + " the cell"
                 : ports == 1 ? "The port"
                              : "The worst port"));
    findings.mismatch = mismatch_of(matches);
  }
  for (std::size_t row = 0;
       !results.is_infinite() && row < std::min(most_beams, request.excitations.size()); ++row)
    findings.lines.push_back(beam_line(results, request.excitations[row], static_cast<Index>(row)));
  if (results.run().mesh || !results.is_post()) findings.lines.push_back(error_line(results));
  return findings;
}

}  // namespace ninefold
