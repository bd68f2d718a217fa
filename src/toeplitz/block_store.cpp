#include "toeplitz/block_store.hpp"

#include <map>

#include "core/sketch.hpp"
#include "efie/block_integrator.hpp"

namespace ninefold {
namespace {

/// A distant block that helps to find the bases, and stands for weight^2 others like it.
struct Sample {
  int block;
  double weight;
};

/// For each pair of components, the nearest distant blocks and a thinning share of the others.
std::vector<Sample> choose_samples(const Structure& structure,
                                   const std::vector<Coupling>& couplings,
                                   const std::vector<int>& distant) {
  std::map<std::pair<int, int>, std::vector<std::pair<double, int>>> by_pair;
  for (const int block : distant) {
    const Coupling& coupling = couplings[block];
    by_pair[{coupling.row, coupling.column}].emplace_back(separation(structure, coupling), block);
  }
  constexpr double most_of_a_pair = 24;
  std::vector<Sample> samples;
  for (auto& [pair, blocks] : by_pair) {
    std::ranges::sort(blocks);
    const double nearest = blocks.front().first;
    const auto importance = [&](double away) { return std::pow(nearest / away, 3); };
    double total = 0;
    for (const auto& [away, block] : blocks) total += importance(away);
    const double rate = std::min(2.0, most_of_a_pair / total);
    double owed = 1;
    for (const auto& [away, block] : blocks) {
      const double chance = std::min(1.0, rate * importance(away));
      owed += chance;
      if (owed < 1) continue;
      owed -= 1;
      samples.push_back({block, 1 / std::sqrt(chance)});
    }
  }
  return samples;
}

void scale_rows(View<double> matrix, const std::vector<double>& scales, bool divide) {
  for (Index col = 0; col < matrix.cols; ++col) {
    for (Index row = 0; row < matrix.rows; ++row) {
      matrix(row, col) *= divide ? 1 / scales[row] : scales[row];
    }
  }
}

double scaled_norm2(const Matrix& z, const std::vector<double>& rows,
                    const std::vector<double>& columns) {
  double sum = 0;
  for (Index col = 0; col < z.cols(); ++col) {
    double partial = 0;
#pragma omp simd reduction(+ : partial)
    for (Index row = 0; row < z.rows(); ++row) {
      partial += square(rows[row]) * (square(z(row, col).real()) + square(z(row, col).imag()));
    }
    sum += square(columns[col]) * partial;
  }
  return sum;
}

/// For each component, the orthonormal basis that holds its side of the scaled samples.
std::vector<RealMatrix> find_bases(const BlockIntegrator& integrator,
                                   const std::vector<Coupling>& couplings,
                                   const std::vector<Sample>& samples,
                                   const std::vector<std::vector<double>>& scales, double cutoff,
                                   Progress& progress) {
  std::map<int, Sketch<double>> sketches;
  // A few at a time, so that the sums keep their order whatever the threads do.
  const Index group = 2 * Index{thread_count()};
  for (Index first = 0; first < std::ssize(samples); first += group) {
    std::vector<Matrix> blocks(std::min(group, std::ssize(samples) - first));
    parallel_for(std::ssize(blocks), [&](Index i) {
      blocks[i] = integrator.block(couplings[samples[first + i].block], progress);
    });
    for (Index i = 0; i < std::ssize(blocks); ++i) {
      const Sample& sample = samples[first + i];
      const auto add = [&](int own, int other, const Matrix& block, unsigned key) {
        std::vector<double> weights = scales[other];
        for (double& weight : weights) weight *= sample.weight;
        sketches.try_emplace(own, block.rows(), block.rows())
            .first->second.add(block, weights, key);
      };
      const Coupling& coupling = couplings[sample.block];
      add(coupling.row, coupling.column, blocks[i], 2 * sample.block);
      add(coupling.column, coupling.row, transposed(blocks[i].view()), 2 * sample.block + 1);
    }
  }
  std::vector<RealMatrix> bases(scales.size());
  parallel_for(std::ssize(bases), [&](Index c) {
    const auto sketch = sketches.find(static_cast<int>(c));
    bases[c] = sketch == sketches.end() ? RealMatrix(std::ssize(scales[c]), 0)
                                        : dominant_basis(sketch->second.gram(scales[c]), cutoff);
  });
  return bases;
}

}  // namespace

bool is_distant(const Structure& structure, const Coupling& coupling) {
  double size_m = 0;
  for (const int index : {coupling.row, coupling.column}) {
    const Component& component = structure.components[index];
    // The basis of a large body would cost more than it saves.
    if (component.size() > 1000 + 100 * Index{component.part_count}) return false;
    size_m = std::max(size_m, norm(component.bounds.size()));
  }
  return separation(structure, coupling) > 0.8 * size_m;
}

Matrix sandwich(View<const double> left, ConstMatrixView z, View<const double> right) {
  Matrix half(z.rows, right.cols), result(right.cols, left.cols);
  multiply<double>(1, as_real(z), Op::none, right, Op::none, 0, as_real(half.view()));
  Matrix turned = transposed(half.view());
  multiply<double>(1, as_real(turned.view()), Op::none, left, Op::none, 0, as_real(result.view()));
  return transposed(result.view());
}

BlockStore::BlockStore(const Structure& structure, double frequency_hz, const FillOptions& options,
                       Observer& observer)
    : structure_(&structure), index_(structure), blocks_(index_.couplings().size()) {
  const BlockIntegrator integrator(structure, frequency_hz, options.quadrature);
  const std::vector<Coupling>& couplings = index_.couplings();
  std::vector<int> near, distant;
  double total = 0;
  for (int block = 0; block < std::ssize(couplings); ++block) {
    const bool compress = options.compression > 0 && is_distant(structure, couplings[block]);
    (compress ? distant : near).push_back(block);
    total += integrator.work(couplings[block]);
  }
  const std::vector<Sample> samples = choose_samples(structure, couplings, distant);
  for (const Sample& sample : samples) total += integrator.work(couplings[sample.block]);
  Progress progress(observer, "Filling", total);
  const auto fill = [&](const std::vector<int>& blocks, const auto& finish) {
    std::vector<double> work;
    work.reserve(blocks.size());
    for (const int block : blocks) work.push_back(integrator.work(couplings[block]));
    parallel_jobs(work, [&](Index i) {
      blocks_[blocks[i]] =
          finish(couplings[blocks[i]], integrator.block(couplings[blocks[i]], progress));
    });
  };

  fill(near, [](const Coupling&, Matrix z) { return Block{std::move(z)}; });
  for (int c = 0; c < std::ssize(structure.components); ++c) {
    const Matrix& self = blocks_[index_.find({c, c})].entries;
    auto& scales = scales_.emplace_back();
    for (Index f = 0; f < self.rows(); ++f) scales.push_back(1 / std::sqrt(std::abs(self(f, f))));
  }

  bases_ = find_bases(integrator, couplings, samples, scales_, options.compression, progress);
  std::vector<RealMatrix> projectors = bases_;
  for (std::size_t c = 0; c < bases_.size(); ++c) {
    scale_rows(projectors[c].view(), scales_[c], false);
    scale_rows(bases_[c].view(), scales_[c], true);
  }
  fill(distant, [&](const Coupling& coupling, Matrix z) {
    Matrix core = sandwich(projectors[coupling.row], z, projectors[coupling.column]);
    // The bases are orthonormal, so the norm that the core lacks is exactly that of its error.
    const double whole = scaled_norm2(z, scales_[coupling.row], scales_[coupling.column]);
    double lost = whole;
    for (Index i = 0; i < core.size(); ++i) lost -= std::norm(core.data()[i]);
    const bool holds = lost <= square(4 * options.compression) + 1e-13 * whole;
    return holds ? Block{std::move(core), true} : Block{std::move(z)};
  });
  progress.finish();
}

double BlockStore::bytes() const {
  double total = 0;
  for (const Block& block : blocks_) total += block.entries.bytes();
  for (const RealMatrix& basis : bases_) total += basis.bytes();
  return total;
}

}  // namespace ninefold
