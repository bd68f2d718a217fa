#include "analysis/polarized_beams.hpp"

#include "core/linalg.hpp"

namespace ninefold {
namespace {

/// The shares in some directions, at one solved frequency.
Matrix solved_shares(const Beamformer& beamformer, const Superposition& solution,
                     std::span<const Direction> towards) {
  const Index groups = beamformer.group_count(), count = std::ssize(towards);
  FarFields sums{{groups, count}, {groups, count}};
  std::vector<Matrix> waves;
  waves.reserve(count);
  for (const Direction direction : towards)
    waves.push_back(beamformer.group_waves(solution.frequency_hz(), direction));
  solution.port_patterns(towards, 1, [&](Index first_port, Index first, const FarFields& fields) {
    for (Index d = 0; d < fields.theta.cols(); ++d) {
      for (const auto part : {&FarFields::theta, &FarFields::phi}) {
        multiply<Complex>(1, waves[first + d].view().columns(first_port, fields.theta.rows()),
                          Op::none, (fields.*part).view().columns(d, 1), Op::none, 1,
                          (sums.*part).view().columns(first + d, 1));
      }
    }
  });
  return beamformer.shares(sums, towards);
}

/// Aperture::shares, which remembers what it has found.
class SharesOverFrequency {
 public:
  SharesOverFrequency(Beamformer beamformer, std::vector<double> solved_hz,
                      std::function<Superposition(Index)> solution_at)
      : beamformer_(std::move(beamformer)),
        solved_hz_(std::move(solved_hz)),
        solution_at_(std::move(solution_at)) {}

  Matrix operator()(double frequency_hz, std::span<const Direction> towards) {
    const Index above =
        std::min(std::ranges::lower_bound(solved_hz_, frequency_hz) - solved_hz_.begin(),
                 std::ssize(solved_hz_) - 1);
    Matrix result = at(above, towards);
    if (above == 0 || solved_hz_[above] <= frequency_hz) return result;
    const Matrix below = at(above - 1, towards);
    const double share =
        (solved_hz_[above] - frequency_hz) / (solved_hz_[above] - solved_hz_[above - 1]);
    for (Index row = 0; row < result.rows(); ++row) {
      // A common phase means nothing, and must not cancel the two.
      Complex overlap = 0;
      for (Index group = 0; group < result.cols(); ++group)
        overlap += result(row, group) * std::conj(below(row, group));
      for (Index group = 0; group < result.cols(); ++group)
        result(row, group) +=
            share * (std::polar(1.0, std::arg(overlap)) * below(row, group) - result(row, group));
      const double size = std::sqrt(wave_power(result, row));
      for (Index group = 0; group < result.cols(); ++group) result(row, group) /= size;
    }
    return result;
  }

 private:
  Matrix at(Index solved, std::span<const Direction> towards) {
    const auto key = [&](Direction own) { return std::tuple(solved, own.theta_rad, own.phi_rad); };
    if (!std::ranges::all_of(towards, [&](Direction own) { return known_.contains(key(own)); })) {
      const Matrix found = solved_shares(beamformer_, solution_at_(solved), towards);
      for (Index row = 0; row < found.rows(); ++row)
        known_[key(towards[row])] = Matrix(found.view().rows_from(row, 1));
    }
    Matrix result(std::ssize(towards), beamformer_.group_count());
    for (Index row = 0; row < result.rows(); ++row)
      copy(known_.at(key(towards[row])).view(), result.view().rows_from(row, 1));
    return result;
  }

  Beamformer beamformer_;
  std::vector<double> solved_hz_;
  std::function<Superposition(Index)> solution_at_;
  std::map<std::tuple<Index, double, double>, Matrix> known_;
};

/// Calls visit(row, beamformer, direction) for each polarized beam.
void for_each_polarized(std::span<const Excitation> excitations, const std::vector<Gap>& ports,
                        const std::vector<std::string>& array_names, const auto& visit) {
  for (Index row = 0; row < std::ssize(excitations); ++row) {
    if (!excitations[row].is_polarized()) continue;
    const auto& [towards, aperture] = std::get<Steering>(excitations[row].source);
    visit(row, Beamformer(aperture, ports, array_names, excitations[row].where), towards);
  }
}

/// Sum conj(c_a) c_b Q_ab, from its values for the `trial_drives`.
double mixed_power(std::span<const double> powers_w, ConstMatrixView shares) {
  double sum = 0;
  for (Index a = 0, pair = shares.cols; a < shares.cols; ++a) {
    sum += std::norm(shares(0, a)) * powers_w[a];
    for (Index b = a + 1; b < shares.cols; ++b, pair += 2) {
      const double apart = powers_w[a] + powers_w[b];
      sum += std::real(std::conj(shares(0, a)) * shares(0, b) *
                       Complex(powers_w[pair] - apart, apart - powers_w[pair + 1]));
    }
  }
  return sum;
}

}  // namespace

Matrix waves_by_group(std::span<const Excitation> excitations, const std::vector<Gap>& ports,
                      const std::vector<std::string>& array_names, double frequency_hz) {
  std::vector<Matrix> blocks;
  Index rows =
      blocks.emplace_back(incident_waves(excitations, ports, array_names, frequency_hz)).rows();
  for_each_polarized(
      excitations, ports, array_names,
      [&](Index /*row*/, const Beamformer& beamformer, Direction towards) {
        rows += blocks.emplace_back(beamformer.group_waves(frequency_hz, towards)).rows();
      });
  Matrix all(rows, std::ssize(ports));
  for (Index top = 0; const Matrix& block : blocks) {
    copy(block.view(), all.view().rows_from(top, block.rows()));
    top += block.rows();
  }
  return all;
}

Matrix mixed_currents(std::span<const Excitation> excitations, const Structure& structure,
                      const std::vector<std::string>& array_names, double frequency_hz,
                      Matrix currents) {
  Index top = std::ssize(excitations);
  if (top == currents.rows()) return currents;
  for_each_polarized(
      excitations, structure.ports, array_names,
      [&](Index row, const Beamformer& beamformer, Direction towards) {
        const Matrix groups(currents.view().rows_from(top, beamformer.group_count()));
        const Matrix shares = beamformer.shares(
            far_fields(structure, frequency_hz, groups, {&towards, 1}), {&towards, 1});
        multiply<Complex>(1, shares, Op::none, groups, Op::none, 0,
                          currents.view().rows_from(row, 1));
        top += groups.rows();
      });
  return Matrix(currents.view().rows_from(0, std::ssize(excitations)));
}

Request with_polarizations(Request request, const std::vector<Gap>& ports,
                           const std::vector<std::string>& array_names,
                           const std::vector<double>& solved_hz,
                           const std::function<Superposition(Index)>& solution_at) {
  const auto resolve = [&](Aperture& aperture, const std::string& where) {
    if (!aperture.polarization) return;
    const auto shares = std::make_shared<SharesOverFrequency>(
        Beamformer(aperture, ports, array_names, where), solved_hz, solution_at);
    aperture.shares = [shares](double hertz, std::span<const Direction> towards) {
      return (*shares)(hertz, towards);
    };
  };
  for (Scan& scan : request.scans) resolve(scan.aperture, scan.where);
  for (Excitation& excitation : request.excitations) {
    if (auto* steering = std::get_if<Steering>(&excitation.source))
      resolve(steering->aperture, excitation.where);
  }
  return request;
}

/// Each group, then for each two their sum, and that with the second a quarter turn ahead.
Matrix trial_drives(const Beamformer& beamformer, double frequency_hz, Direction towards) {
  const Index groups = beamformer.group_count();
  Matrix mixtures(groups, groups * groups);
  for (Index a = 0, pair = groups; a < groups; ++a) {
    mixtures(a, a) = 1;
    for (Index b = a + 1; b < groups; ++b, pair += 2) {
      mixtures(a, pair) = mixtures(a, pair + 1) = mixtures(b, pair) = 1;
      mixtures(b, pair + 1) = {0, 1};
    }
  }
  return product(beamformer.group_waves(frequency_hz, towards), Op::transpose, mixtures, Op::none);
}

void mix_drives(const Beamformer& beamformer, const Lattice& lattice, double frequency_hz,
                CellPoint& point, CellAnswer& answer) {
  const Index groups = beamformer.group_count();
  const CellResponse response{point.drives, {}, answer.waves, answer.amplitudes};
  FarFields fields{{groups, 1}, {groups, 1}};
  for (Index group = 0; group < groups; ++group) {
    const auto field = response.element_field(lattice, frequency_hz, point.direction,
                                              response.mode_waves(group).data());
    fields.theta(group, 0) = field[0];
    fields.phi(group, 0) = field[1];
  }
  const Matrix shares = beamformer.shares(fields, {&point.direction, 1});
  point.drives = product(point.drives.view().columns(0, groups), Op::none, shares, Op::transpose);
  for (std::vector<double>* powers_w : {&answer.trapped_w, &answer.loads_w})
    *powers_w = {mixed_power(*powers_w, shares)};
}

}  // namespace ninefold
