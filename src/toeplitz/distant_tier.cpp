#include "toeplitz/tiers.hpp"

#include <map>
#include <numeric>
#include <random>

#include "core/even_sampler.hpp"
#include "core/sketch.hpp"

namespace ninefold {
namespace {

/// A block that helps to find the bases, and stands for weight^2 others like it.
struct Sample {
  Index block;
  double weight;
};

double squared_norm(const Matrix& z) {
  return std::transform_reduce(z.data(), z.data() + z.size(), 0.0, std::plus(), [](Complex entry) {
    return square(entry.real()) + square(entry.imag());
  });
}

/// Finds a tier's bases from a sample of its blocks, then each block's core. It works in the matrix
/// scaled to a unit diagonal.
class TierFiller {
 public:
  TierFiller(const BlockSource& source, const std::vector<Coupling>& couplings,
             const std::vector<std::vector<double>>& scales, double compression, Progress& progress)
      : source_(source),
        structure_(source.structure()),
        couplings_(couplings),
        scales_(scales),
        compression_(compression),
        progress_(progress),
        is_factored_(couplings.size()) {
    std::map<std::pair<int, int>, std::vector<Index>> by_pair;
    for (Index i = 0; const Coupling& coupling : couplings) {
      by_pair[{coupling.row, coupling.column}].push_back(i++);
      separations_.push_back(separation(structure_, coupling));
    }
    for (auto& [pair, blocks] : by_pair) {
      std::ranges::stable_sort(blocks, {}, [&](Index block) { return separations_[block]; });
      pairs_.push_back(std::move(blocks));
    }
  }

  DistantTier fill() {
    if (takes_factored(compression_)) prepare_factors();
    find_bases();
    for (int c = 0; factors_ && c < std::ssize(bases_); ++c) {
      sources_.emplace_back(weights_[c].rows(), bases_[c].cols() + checks);
      multiply<double>(1, weights_[c], Op::none, bases_[c], Op::none, 0,
                       sources_[c].view().columns(0, bases_[c].cols()));
      copy(mixed_weights_[c].view().columns(mixtures - checks, checks),
           sources_[c].view().columns(bases_[c].cols(), checks));
      checks_in_basis_.push_back(
          product<double>(bases_[c], Op::transpose,
                          mixtures_[c].view().columns(mixtures - checks, checks), Op::none));
    }
    DistantTier result{std::vector<std::optional<Core>>(couplings_.size())};
    parallel_for(std::ssize(couplings_), [&](Index i) {
      if (auto core = core_of(i))
        result.cores[i].emplace(std::move(*core), compression_ >= tuning::single_cores_from);
      progress_.advance(distant_share(compression_) * source_.work(couplings_[i]));
    });
    result.bases = std::move(bases_);
    return result;
  }

 private:
  /// Random combinations of a component's functions: all but the last find the bases, and those
  /// check each block.
  static constexpr Index mixtures = 68, checks = 4;

  [[nodiscard]] Matrix whole_block(const BlockSource& source, Index block) const {
    const Coupling& coupling = couplings_[block];
    Matrix z = source.block(coupling, nullptr);
    for (Index col = 0; col < z.cols(); ++col) {
      for (Index row = 0; row < z.rows(); ++row)
        z(row, col) *= scales_[coupling.row][row] * scales_[coupling.column][col];
    }
    return z;
  }

  /// A pair's blocks are taken from the factors from the nearest on for which these agree with the
  /// whole block. Both come from a closer source, as the fill's own error would hide the
  /// difference.
  void prepare_factors() {
    const auto closer = source_.on(structure_, source_.accuracy() / 5);
    factors_ = closer->factored(
        couplings_, std::max(tuning::least_point_accuracy, tuning::point_accuracy * compression_));
    if (!factors_) return;
    for (int c = 0; c < std::ssize(scales_); ++c) {
      RealMatrix& weights = weights_.emplace_back(factors_->weights(c));
      for (Index col = 0; col < weights.cols(); ++col) {
        for (Index row = 0; row < weights.rows(); ++row) weights(row, col) *= scales_[c][col];
      }
      RealMatrix& signs = mixtures_.emplace_back(weights.cols(), mixtures);
      std::mt19937 random(c);
      std::generate_n(signs.data(), signs.size(), [&] { return random() % 2 == 0 ? 1 : -1; });
      mixed_weights_.push_back(product<double>(weights, Op::none, signs, Op::none));
    }
    parallel_for(std::ssize(pairs_), [&](Index pair) {
      const std::vector<Index>& blocks = pairs_[pair];
      std::size_t first = 0;
      while (first < blocks.size() && !factors_agree(*closer, blocks[first]))
        first += first / 2 + 1;
      for (; first < blocks.size(); ++first) is_factored_[blocks[first]] = 1;
    });
  }

  [[nodiscard]] bool factors_agree(const BlockSource& closer, Index block) const {
    const Coupling& coupling = couplings_[block];
    const Matrix expected = times_real(whole_block(closer, block),
                                       mixtures_[coupling.column].view().columns(0, checks));
    Matrix error = transposed(
        times_real(
            factors_->fields(coupling, mixed_weights_[coupling.column].view().columns(0, checks)),
            weights_[coupling.row])
            .view());
    for (Index i = 0; i < error.size(); ++i) error.data()[i] -= expected.data()[i];
    return squared_norm(error) <=
           checks * square(compression_) + square(source_.accuracy()) * squared_norm(expected);
  }

  /// For each pair of components, the nearest blocks and a thinning share of the others.
  [[nodiscard]] std::vector<Sample> choose_samples() const {
    std::vector<Sample> samples;
    for (const std::vector<Index>& blocks : pairs_) {
      const auto importance = [&](Index block) {
        return std::pow(separations_[blocks.front()] / separations_[block], 3);
      };
      const double total =
          std::transform_reduce(blocks.begin(), blocks.end(), 0.0, std::plus(), importance);
      const double rate = std::min(2.0, tuning::sampled_blocks / total);
      EvenSampler sampler(1);
      for (const Index block : blocks) {
        const double chance = std::min(1.0, rate * importance(block));
        if (sampler.takes(chance)) samples.push_back({block, 1 / std::sqrt(chance)});
      }
    }
    return samples;
  }

  /// The orthonormal basis that holds a component's side of the samples.
  [[nodiscard]] RealMatrix find_basis(int c, const std::vector<Sample>& samples) const {
    const Index size = std::ssize(scales_[c]), length = factors_ ? weights_[c].rows() : 0;
    Sketch sketch(size, size), of_fields(length, std::min(size, length / 2));
    bool is_used = false;
    for (unsigned key = 0; const auto& [block, weight] : samples) {
      for (const Coupling& coupling : {couplings_[block], couplings_[block].reversed()}) {
        if (coupling.row != c) continue;
        is_used = true;
        if (is_factored_[block] != 0) {
          const Matrix fields = factors_->fields(
              coupling, mixed_weights_[coupling.column].view().columns(0, mixtures - checks));
          of_fields.add(transposed(fields.view()),
                        std::vector(fields.rows(), weight / std::sqrt(fields.rows())), ++key);
        } else {
          const Matrix z =
              coupling.is_stored() ? integrated_[block] : transposed(integrated_[block].view());
          sketch.add(z, std::vector(z.cols(), weight), ++key);
        }
      }
    }
    if (!is_used) return {size, 0};
    RealMatrix gram = sketch.gram(std::vector<double>(size, 1));
    if (factors_) add_gram(as_real(times_real(of_fields.rows(), weights_[c]).view()), gram.view());
    return dominant_basis(std::move(gram), compression_);
  }

  void find_bases() {
    const std::vector<Sample> samples = choose_samples();
    integrated_.resize(couplings_.size());
    parallel_for(std::ssize(samples), [&](Index i) {
      if (is_factored_[samples[i].block] == 0)
        integrated_[samples[i].block] = whole_block(source_, samples[i].block);
    });
    bases_.resize(scales_.size());
    parallel_for(std::ssize(bases_), [&](Index c) { bases_[c] = find_basis(c, samples); });
  }

  [[nodiscard]] bool holds(double lost_squared) const {
    return lost_squared <= square(tuning::block_loss * compression_);
  }

  /// Nothing if the bases do not hold the block.
  [[nodiscard]] std::optional<Matrix> core_by_factors(const Coupling& coupling) const {
    const RealMatrix& row_basis = bases_[coupling.row];
    const Index columns = bases_[coupling.column].cols();
    const Matrix fields = factors_->fields(coupling, sources_[coupling.column]);
    Matrix core = transposed(times_real(fields.view().rows_from(0, columns),
                                        sources_[coupling.row].view().columns(0, row_basis.cols()))
                                 .view());
    Matrix lost = times_real(fields.view().rows_from(columns, checks), weights_[coupling.row]);
    multiply_real(-1, transposed(times_real(core, checks_in_basis_[coupling.column]).view()).view(),
                  row_basis, Op::transpose, 1, lost.view());
    return holds(squared_norm(lost) / checks) ? std::optional(std::move(core)) : std::nullopt;
  }

  [[nodiscard]] std::optional<Matrix> core_of(Index i) {
    const Coupling& coupling = couplings_[i];
    if (is_factored_[i] != 0) {
      if (auto core = core_by_factors(coupling)) return core;
    }
    const Matrix z =
        integrated_[i].size() > 0 ? std::move(integrated_[i]) : whole_block(source_, i);
    Matrix core =
        sandwich<double>(bases_[coupling.row], BlockView(z), Op::none, bases_[coupling.column]);
    // The bases are orthonormal, so the norm that the core lacks is exactly that of its error.
    if (!holds((1 - 1e-13) * squared_norm(z) - squared_norm(core))) return std::nullopt;
    return core;
  }

  const BlockSource& source_;
  const Structure& structure_;
  const std::vector<Coupling>& couplings_;
  const std::vector<std::vector<double>>& scales_;
  double compression_;
  Progress& progress_;
  std::vector<double> separations_;
  std::vector<std::vector<Index>> pairs_;  ///< the blocks of each pair of components, nearest first
  std::vector<char> is_factored_;
  std::vector<Matrix> integrated_;  ///< samples, until their bases are known
  std::unique_ptr<FactoredBlocks> factors_;
  /// For each component; `sources_` are the weights of its basis, then of its checks.
  std::vector<RealMatrix> bases_, weights_, mixtures_, mixed_weights_, sources_, checks_in_basis_;
};

}  // namespace

DistantTier fill_distant_tier(const BlockSource& source, const std::vector<Coupling>& couplings,
                              const std::vector<std::vector<double>>& scales, double compression,
                              Progress& progress) {
  return TierFiller(source, couplings, scales, compression, progress).fill();
}

}  // namespace ninefold
