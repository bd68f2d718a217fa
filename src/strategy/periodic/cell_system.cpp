#include "strategy/periodic/cell_system.hpp"

#include <map>

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "physics/layers/stack_lines.hpp"
#include "solvers/port_voltages.hpp"

namespace ninefold {
namespace {

/// One that does not own it.
template <class T>
std::shared_ptr<const T> borrowed(const T& value) {
  return {std::shared_ptr<void>(), &value};
}

}  // namespace

CellSystem::CellSystem(const Structure& cell, double frequency_hz, const NearCopies& copies,
                       const NearBlocks& near, const FarCopies& far)
    : cell_(&cell),
      frequency_hz_(frequency_hz),
      copies_(&copies),
      far_(&far),
      near_(borrowed(near)),
      weights_(borrowed(far.weights())) {
  const Periodicity& steps = cell.periodicity.value();
  for (const std::vector<Index>& joint : cell.dofs.joints) {
    Terms halves;
    for (const Site step : steps.joints[joints_.size()])
      halves.push_back({joint[halves.size()], step});
    joints_.push_back(std::move(halves));
  }
  for (const Gap* gap : cell.gaps()) {
    Terms terms;
    for (const auto& [coefficient, weight] : gap->terms)
      terms.push_back({coefficient, steps.gaps[gaps_.size()][terms.size()], weight});
    gaps_.push_back(std::move(terms));
  }
}

NearBlocks projected(const NearBlocks& near, const RealMatrix& basis) {
  NearBlocks result;
  for (const Matrix& block : near)
    result.push_back(
        transposed(times_real(transposed(times_real(block, basis).view()), basis).view()));
  return result;
}

CellSystem CellSystem::in_basis(const RealMatrix& basis, NearBlocks near) const {
  CellSystem reduced = *this;
  reduced.near_ = std::make_shared<NearBlocks>(std::move(near));
  reduced.weights_ =
      std::make_shared<RealMatrix>(product<double>(*weights_, Op::none, basis, Op::none));
  for (Index next = 0; Terms & joint : reduced.joints_) {
    for (Term& half : joint) half.function = next++;
  }
  for (Terms& gap : reduced.gaps_) {
    std::map<std::pair<Index, Site>, double> sums;
    for (const auto& [function, step, weight] : std::exchange(gap, {})) {
      for (Index col = 0; col < basis.cols(); ++col) {
        if (basis(function, col) != 0) sums[{col, step}] += weight * basis(function, col);
      }
    }
    for (const auto& [key, weight] : sums) gap.push_back({key.first, key.second, weight});
  }
  return reduced;
}

Matrix CellSystem::impedances(const CellPoint& point) const {
  const Vec3 bloch = point.bloch(wavenumber(frequency_hz_));
  Matrix z = far_->impedances(*weights_, bloch);
  parallel_ranges(z.cols(), 32, [&](Index first, Index last) {
    for (std::size_t copy = 0; copy < near_->size(); ++copy) {
      const Matrix& block = (*near_)[copy];
      const Complex phase =
          std::polar(1.0, dot(bloch, cell_->lattice.offset(copies_->offsets[copy])));
      for (Index i = first * z.rows(); i < last * z.rows(); ++i)
        z.data()[i] += phase * block.data()[i];
      for (Index row = 0; copy > 0 && row < z.rows(); ++row) {
        for (Index col = first; col < last; ++col)
          z(row, col) += std::conj(phase) * block(col, row);
      }
    }
  });
  return z;
}

/// Each gap's voltage is one more unknown, so that an open circuit needs no large number.
class CellSystem::Solve {
 public:
  Solve(const CellSystem& system, const CellPoint& point, Index size)
      : system_(system),
        cell_(*system.cell_),
        point_(point),
        k_(wavenumber(system.frequency_hz_)),
        bloch_(point.bloch(k_)),
        azimuth_(bloch_azimuth(point.direction, point.is_wave)),
        size_(size),
        ports_(std::ssize(cell_.ports)),
        weights_(system.weights_->view().columns(0, size)),
        gaps_(size, std::ssize(system.gaps_)),
        waves_(floquet_waves(cell_.lattice, cell_.stack.has_ground, k_, bloch_, azimuth_)) {
    for (Index gap = 0; gap < gaps_.cols(); ++gap) {
      for (const auto& [function, step, weight] : system.gaps_[gap]) {
        if (function < size) gaps_(function, gap) += weight * phase(step);
      }
    }
  }

  CellAnswer operator()(Matrix z, KeptFactors* factors) const {
    Matrix all = with_gaps(z), x = voltages();
    z = {};
    join(all, x);
    factors != nullptr ? factors->solve(std::move(all), x.view())
                       : Lu(std::move(all)).solve(x.view());
    for (const Terms& joint : system_.joints_) {
      for (const Term& half : std::span(joint).subspan(1)) {
        for (Index col = 0; col < x.cols(); ++col)
          x(joint[0].function, col) -= phase(half.step) * x(half.function, col);
      }
    }
    CellAnswer answer{.waves = waves_, .currents = Matrix(x.view().rows_from(0, size_))};
    add_gap_results(x, answer);
    add_fields(answer);
    return answer;
  }

 private:
  [[nodiscard]] Complex phase(Site step) const {
    return std::polar(1.0, -dot(bloch_, cell_.lattice.offset(step)));
  }

  /// Z x + conj(g) v = voltages, and a gap's own equation is (Z_load g^T x - v) / (1 + |Z_load|) =
  /// 0.
  [[nodiscard]] Matrix with_gaps(const Matrix& z) const {
    Matrix all(size_ + gaps_.cols(), size_ + gaps_.cols());
    copy(z.view(), all.view().block(0, 0, size_, size_));
    for (Index gap = 0; const Gap* own : cell_.gaps()) {
      const Complex ohm = own->load.impedance(system_.frequency_hz_);
      const double scale = 1 / (1 + std::abs(ohm));
      for (Index f = 0; f < size_; ++f) {
        all(f, size_ + gap) = std::conj(gaps_(f, gap));
        all(size_ + gap, f) = (scale == 0 ? 1 : scale * ohm) * gaps_(f, gap);
      }
      all(size_ + gap, size_ + gap) = -scale;
      ++gap;
    }
    return all;
  }

  /// The incident wave, as it would go on in air.
  [[nodiscard]] FloquetWave incident() const {
    FloquetWave wave = *std::ranges::find(waves_, Site{}, &FloquetWave::order);
    if (cell_.stack.has_ground || std::cos(point_.direction.theta_rad) >= 0)
      wave.towards.theta_rad = pi - wave.towards.theta_rad;
    return wave;
  }

  [[nodiscard]] Matrix voltages() const {
    Matrix result(size_ + gaps_.cols(), point_.is_wave ? 2 : ports_);
    if (!point_.is_wave) {
      for (Index port = 0; port < ports_; ++port) {
        for (Index f = 0; f < size_; ++f)
          result(f, port) = 4 * wave_factor(cell_.ports[port]) * std::conj(gaps_(f, port));
      }
      return result;
    }
    const FloquetWave wave = incident();
    const Direction from{pi - wave.towards.theta_rad, wave.towards.phi_rad + pi};
    const Matrix both = times_real(transposed(system_.far_->reception(from).view()), weights_);
    const double field = wave.field_of_a_watt(cell_.lattice);
    for (Index f = 0; f < size_; ++f) {
      result(f, 0) = field * dot(wave.tm_unit(), from.theta_unit()) * both(0, f);
      result(f, 1) = field * dot(wave.te_unit(), from.phi_unit()) * both(1, f);
    }
    return result;
  }

  /// A joint's first half carries what the others leave, and keeps only an idle equation.
  void join(Matrix& all, Matrix& voltages) const {
    for (const Terms& joint : system_.joints_) {
      const Index first = joint[0].function;
      for (const auto& [half, step, weight] : std::span(joint).subspan(1)) {
        const Complex turn = phase(step);
        for (Index i = 0; i < all.rows(); ++i) all(i, half) -= turn * all(i, first);
        for (Matrix* rows : {&all, &voltages}) {
          for (Index i = 0; i < rows->cols(); ++i)
            (*rows)(half, i) -= std::conj(turn) * (*rows)(first, i);
        }
      }
      for (Index i = 0; i < all.rows(); ++i) all(i, first) = all(first, i) = 0;
      for (Index i = 0; i < voltages.cols(); ++i) voltages(first, i) = 0;
      all(first, first) = 1;
    }
  }

  void add_gap_results(const Matrix& x, CellAnswer& answer) const {
    answer.s = Matrix(ports_, x.cols());
    answer.loads_w.assign(point_.drives.cols(), 0);
    if (gaps_.cols() == 0) return;
    const Matrix currents = product(gaps_, Op::transpose, answer.currents, Op::none);
    for (Index port = 0; port < ports_; ++port) {
      for (Index col = 0; col < x.cols(); ++col) {
        answer.s(port, col) = (port == col && !point_.is_wave ? 1.0 : 0.0) -
                              wave_factor(cell_.ports[port]) * currents(port, col);
      }
    }
    const Matrix amperes = product(currents, Op::none, point_.drives, Op::none),
                 volts = product(x.view().rows_from(size_, gaps_.cols()), Op::none, point_.drives,
                                 Op::none);
    for (Index drive = 0; drive < volts.cols(); ++drive) {
      for (Index gap = ports_; gap < gaps_.cols(); ++gap)
        answer.loads_w[drive] += std::real(volts(gap, drive) * std::conj(amperes(gap, drive))) / 2;
    }
  }

  /// By reciprocity, a mode's field is -eta / (2 area |cos theta|) times the currents' voltage in
  /// the wave that comes the other way.
  void add_fields(CellAnswer& answer) const {
    Matrix moments(answer.currents.cols(), weights_.rows);
    multiply_real(1, transposed(answer.currents.view()), weights_, Op::transpose, 0,
                  moments.view());
    moments = transposed(moments.view());
    answer.trapped_w =
        system_.far_->trapped_power(product(moments, Op::none, point_.drives, Op::none), bloch_);
    answer.amplitudes = Matrix(2 * std::ssize(waves_), moments.cols());
    for (Index row = 0; const FloquetWave& wave : waves_) {
      const MatrixView own = answer.amplitudes.view().rows_from(row, 2);
      multiply<Complex>(-wave.field_of_a_watt(cell_.lattice) / 4,
                        system_.far_->reception(wave.towards), Op::transpose, moments, Op::none, 0,
                        own);
      for (Index col = 0; !wave.is_up() && col < own.cols; ++col) own(0, col) *= -1;
      if (point_.is_wave && wave.order == Site{}) add_bare_stack(wave, own);
      row += 2;
    }
    answer.is_at_onset = std::ranges::any_of(
        floquet_modes(cell_.lattice, bloch_, 1.01 * k_),
        [&](const FloquetMode& mode) { return is_at_onset(norm(mode.wave), k_); });
  }

  /// What the stack reflects or passes without the metal: its field in the air, taken on to z = 0.
  void add_bare_stack(const FloquetWave& wave, MatrixView amplitudes) const {
    const Regions regions(cell_.stack);
    const FloquetWave arriving = incident();
    const double theta = pi - arriving.towards.theta_rad;
    const StackWave::Field field =
        StackWave(regions, k_, theta).at(wave.is_up() ? regions.size() - 1 : 0, 0);
    const double own = wave.is_up() == arriving.is_up() ? 0 : 1;
    amplitudes(0, 0) += field.along / std::cos(theta) - own;
    amplitudes(1, 1) += field.across - own;
  }

  const CellSystem& system_;
  const Structure& cell_;
  const CellPoint& point_;
  double k_;
  Vec3 bloch_, azimuth_;
  Index size_, ports_;
  View<const double> weights_;
  Matrix gaps_;  ///< g of each, whose current is g^T x
  std::vector<FloquetWave> waves_;
};

CellAnswer CellSystem::solve(const CellPoint& point, Matrix z, KeptFactors* factors) const {
  const Solve own(*this, point, z.rows());
  return own(std::move(z), factors);
}

}  // namespace ninefold
