#include "toeplitz/block_store.hpp"

#include <span>

#include "lattice/part_runs.hpp"
#include "toeplitz/convolution.hpp"

namespace ninefold {

namespace {

/// One convolution for each tier of blocks, on the currents as that tier's bases see them.
template <class Real>
class FftProduct final : public StoreProduct {
 public:
  FftProduct(const BlockStore& store, double expected_rows) : structure_(store.structure()) {
    const Grouping& grouping = store.grouping();
    std::vector<Index> sizes;
    sizes.reserve(structure_.components.size());
    for (const Component& component : structure_.components) sizes.push_back(component.size());
    tiers_.push_back({0,
                      Convolution<Real>(structure_, sizes, store.stored_blocks(0), expected_rows),
                      first_coefficients(structure_)});
    for (int tier = 1; tier < tier_count; ++tier) {
      const std::vector<StoredBlock> stored = store.stored_blocks(tier);
      if (stored.empty()) continue;
      std::vector<Index> channels(grouping.structure().components.size());
      std::vector<Dense<Real>> bases;
      for (int c = 0; c < std::ssize(sizes); ++c) {
        const RealMatrix& basis = store.basis(tier, c);
        channels[grouping.group_of(c)] = basis.cols();
        copy(basis.view(), bases.emplace_back(basis.rows(), basis.cols()).view());
      }
      Tier& own = tiers_.emplace_back(
          Tier{tier,
               Convolution<Real>(grouping.structure(), channels, stored, expected_rows),
               {},
               std::move(bases)});
      for (const Part& part : structure_.parts)
        own.starts.push_back(own.convolution.first_column(grouping.part_of(part)));
    }
  }

  void apply(ConstMatrixView currents, MatrixView voltages) const override {
    apply_to(currents, voltages);
  }
  void apply_single(View<const SingleComplex> currents,
                    View<SingleComplex> voltages) const override {
    apply_to(currents, voltages);
  }
  void apply_tiers(ConstMatrixView currents, MatrixView voltages, TierRange range) const override {
    apply_to(currents, voltages, range);
  }

 private:
  using Scalar = std::complex<Real>;

  template <class T>
  void apply_to(View<const T> currents, View<T> voltages, TierRange range = {}) const {
    for_batches(currents.rows, pass_rows(currents.cols), [&](Index first, Index rows) {
      apply_at_once(currents.rows_from(first, rows), voltages.rows_from(first, rows), range);
    });
  }

  template <class T>
  void apply_at_once(View<const T> currents, View<T> voltages, TierRange range) const {
    const Index rows = currents.rows;
    for (Tier& tier : tiers_) {
      const Index columns = tier.convolution.first_column(std::ssize(structure_.parts));
      const View<Scalar> both = tier.storage.view(rows, 2 * columns);
      tier.in = both.columns(0, columns);
      tier.out = both.columns(columns, columns);
    }
    Tier& whole = tiers_.front();
    const auto after = [&](int tier) {
      return std::ranges::upper_bound(tiers_, tier, {}, &Tier::number);
    };
    const std::span distant(after(std::max(0, range.first - 1)), after(range.last));
    for_part_runs(structure_, rows, [&](const PartRun& run) {
      const View<Scalar> own = whole.of_run(whole.in, run);
      copy(as_real(whole.of_run(currents, run)), as_real(own));
      for (Tier& tier : distant) {
        multiply_stacked<Scalar>({whole.in, run.of(whole.starts)}, tier.bases[run.component],
                                 Op::none, false, {tier.in, run.of(tier.starts)});
      }
      // Any order of the parts clears them all.
      for (Tier& tier : tiers_) {
        const View<Scalar> out = tier.of_run(tier.out, run);
        std::fill_n(out.data, rows * out.cols, 0);
      }
    });
    for (Tier& tier : tiers_) {
      if (range.contains(tier.number)) tier.convolution.add_product(tier.in, tier.out, workspace_);
    }
    for_part_runs(structure_, rows, [&](const PartRun& run) {
      for (Tier& tier : distant) {
        multiply_stacked<Scalar>({tier.out, run.of(tier.starts)}, tier.bases[run.component],
                                 Op::transpose, true, {whole.out, run.of(whole.starts)});
      }
      copy(as_real(whole.of_run(whole.out, run)), as_real(whole.of_run(voltages, run)));
    });
  }

  struct Tier {
    int number;
    Convolution<Real> convolution;
    std::vector<Index> starts;  ///< the first column of each part of the structure
    std::vector<Dense<Real>> bases;
    Buffer<Scalar> storage;
    View<Scalar> in, out;

    /// In the order of the convolution's own parts.
    template <class T>
    [[nodiscard]] View<T> of_run(View<T> vectors, const PartRun& run) const {
      const Index first = convolution.first_column(run.first);
      return vectors.columns(first, convolution.first_column(run.first + run.count) - first);
    }
  };

  const Structure& structure_;
  mutable std::vector<Tier> tiers_;
  mutable Buffer<Scalar> workspace_;
};

}  // namespace

std::unique_ptr<StoreProduct> fft_product(const BlockStore& store, double expected_rows,
                                          bool single_precision) {
  if (single_precision) return std::make_unique<FftProduct<float>>(store, expected_rows);
  return std::make_unique<FftProduct<double>>(store, expected_rows);
}

}  // namespace ninefold
