#include "toeplitz/block_store.hpp"

#include <span>

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "toeplitz/convolution.hpp"

namespace ninefold {

namespace {

/// One convolution for each tier of blocks, on the currents as that tier's bases see them.
template <class Real>
class FftProduct final : public LinearOperator {
 public:
  FftProduct(const BlockStore& store, double expected_rows) : parts_(store.structure().parts) {
    const Structure& structure = store.structure();
    const Grouping& grouping = store.grouping();
    for (const Part& part : parts_) group_parts_.push_back(grouping.part_of(part));
    std::vector<Index> sizes;
    sizes.reserve(structure.components.size());
    for (const Component& component : structure.components) sizes.push_back(component.size());
    tiers_.push_back({Convolution<Real>(structure, sizes, store.stored_blocks(0), expected_rows)});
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
      tiers_.push_back({Convolution<Real>(grouping.structure(), channels, stored, expected_rows),
                        std::move(bases)});
    }
  }

  void apply(ConstMatrixView currents, MatrixView voltages) const override {
    apply_to(currents, voltages);
  }
  void apply_single(View<const SingleComplex> currents,
                    View<SingleComplex> voltages) const override {
    apply_to(currents, voltages);
  }

 private:
  using Scalar = std::complex<Real>;

  template <class T>
  void apply_to(View<const T> currents, View<T> voltages) const {
    const Index most = pass_rows(currents.cols);
    const Index passes = (currents.rows + most - 1) / most;
    for (Index pass = 0; pass < passes; ++pass) {
      const Index first = currents.rows * pass / passes,
                  rows = currents.rows * (pass + 1) / passes - first;
      apply_at_once(currents.rows_from(first, rows), voltages.rows_from(first, rows));
    }
  }

  template <class T>
  void apply_at_once(View<const T> currents, View<T> voltages) const {
    const Index rows = currents.rows;
    for (Tier& tier : tiers_) {
      const Index columns = tier.convolution.first_column(std::ssize(parts_));
      const View<Scalar> both = tier.storage.view(rows, 2 * columns);
      tier.in = both.columns(0, columns);
      tier.out = both.columns(columns, columns);
    }
    Tier& whole = tiers_.front();
    const auto distant = std::span(tiers_).subspan(1);
    parallel_for(std::ssize(parts_), [&](Index p) {
      const View<Scalar> own = whole.of_part(whole.in, p);
      copy(as_real(currents.columns(parts_[p].first, own.cols)), as_real(own));
      for (Tier& tier : distant) {
        multiply_real(1, own, tier.bases[parts_[p].component], Op::none, 0,
                      tier.of_part(tier.in, group_parts_[p]));
      }
      // Any order of the parts clears them all.
      for (Tier& tier : tiers_) {
        const View<Scalar> out = tier.of_part(tier.out, p);
        std::fill_n(out.data, rows * out.cols, 0);
      }
    });
    for (Tier& tier : tiers_) tier.convolution.add_product(tier.in, tier.out, workspace_);
    parallel_for(std::ssize(parts_), [&](Index p) {
      const View<Scalar> own = whole.of_part(whole.out, p);
      for (Tier& tier : distant) {
        multiply_real(1, tier.of_part(tier.out, group_parts_[p]), tier.bases[parts_[p].component],
                      Op::transpose, 1, own);
      }
      copy(as_real(own), as_real(voltages.columns(parts_[p].first, own.cols)));
    });
  }

  struct Tier {
    Convolution<Real> convolution;
    std::vector<Dense<Real>> bases;
    Buffer<Scalar> storage;
    View<Scalar> in, out;

    [[nodiscard]] View<Scalar> of_part(View<Scalar> vectors, Index part) const {
      const Index first = convolution.first_column(part);
      return vectors.columns(first, convolution.first_column(part + 1) - first);
    }
  };

  const std::vector<Part>& parts_;
  std::vector<int> group_parts_;  ///< for each part, Grouping::part_of
  mutable std::vector<Tier> tiers_;
  mutable Buffer<Scalar> workspace_;
};

}  // namespace

std::unique_ptr<LinearOperator> fft_product(const BlockStore& store, double expected_rows,
                                            bool single_precision) {
  if (single_precision) return std::make_unique<FftProduct<float>>(store, expected_rows);
  return std::make_unique<FftProduct<double>>(store, expected_rows);
}

}  // namespace ninefold
