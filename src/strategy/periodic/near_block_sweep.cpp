#include "strategy/periodic/near_block_sweep.hpp"

#include "physics/medium.hpp"

namespace ninefold {

NearBlocks fill_near_blocks(const Structure& cell, const NearCopies& copies, double frequency_hz,
                            double accuracy, Observer& observer) {
  return fill_near_blocks(*medium_at(cell.stack, frequency_hz)->impedance_blocks(cell, accuracy),
                          copies, observer);
}

NearBlocks fill_near_blocks(const BlockSource& source, const NearCopies& copies,
                            Observer& observer) {
  const Structure& cell = source.structure();
  std::vector<std::pair<std::size_t, Coupling>> couplings;
  double work = 0;
  const int count = static_cast<int>(cell.components.size());
  for (std::size_t copy = 0; copy < copies.offsets.size(); ++copy) {
    for (int pair = 0; pair < count * count; ++pair) {
      const Coupling coupling{pair / count, pair % count, copies.offsets[copy]};
      if (copy == 0 && !coupling.is_stored()) continue;
      couplings.emplace_back(copy, coupling);
      work += source.work(coupling);
    }
  }
  Progress progress(observer, "Filling", work);
  NearBlocks blocks(copies.offsets.size());
  for (const auto& [copy_index, coupling] : couplings) {
    Matrix own = source.block(coupling, &progress);
    Matrix& all = blocks[copy_index];
    if (count == 1) {
      all = std::move(own);
      continue;
    }
    if (all.size() == 0) all = Matrix(cell.coefficients(), cell.coefficients());
    const Index top = cell.parts[coupling.row].first, left = cell.parts[coupling.column].first;
    copy(own.view(), all.view().block(top, left, own.rows(), own.cols()));
    if (copy_index == 0) transpose(own.view(), all.view().block(left, top, own.cols(), own.rows()));
  }
  progress.finish();
  return blocks;
}

double NearBlockSweep::bytes() const {
  return nodes_.empty() ? 0 : size() * std::ssize(nodes_[0].blocks) * nodes_[0].blocks[0].bytes();
}

NearBlockSweep NearBlockSweep::projected_on(const RealMatrix& basis) const {
  NearBlockSweep result;
  for (const auto& [frequency_hz, blocks] : nodes_)
    result.add(frequency_hz, projected(blocks, basis));
  return result;
}

NearBlocks NearBlockSweep::at(double frequency_hz, Index count) const {
  const std::span nodes = std::span(nodes_).first(count);
  std::vector<double> shares;
  for (const Node& node : nodes) {
    double& share = shares.emplace_back(node.frequency_hz / frequency_hz);
    for (const Node& other : nodes) {
      if (&other != &node)
        share *= (frequency_hz - other.frequency_hz) / (node.frequency_hz - other.frequency_hz);
    }
  }
  NearBlocks blocks;
  for (const Matrix& like : nodes.front().blocks) {
    Matrix sum(like.rows(), like.cols());
    parallel_ranges(sum.size(), 2048, [&](Index first, Index last) {
      for (Index node = 0; node < count; ++node) {
        const Complex* from = nodes[node].blocks[blocks.size()].data();
        for (Index i = first; i < last; ++i) sum.data()[i] += shares[node] * from[i];
      }
    });
    blocks.push_back(std::move(sum));
  }
  return blocks;
}

std::vector<Index> interpolation_order(std::span<const double> frequencies_hz) {
  constexpr Index most_nodes = 64;  // the others follow in their own order
  const Index count = std::ssize(frequencies_hz);
  std::vector<double> logs(count);  // of the product of the distances to those before
  std::vector<Index> order;
  for (Index next = count - 1; std::ssize(order) < std::min(count, most_nodes);
       next = std::ranges::max_element(logs) - logs.begin()) {
    order.push_back(next);
    for (Index i = 0; i < count; ++i)
      logs[i] += std::log(std::abs(frequencies_hz[i] - frequencies_hz[next]));
  }
  for (Index i = 0; i < count; ++i) {
    if (std::isfinite(logs[i])) order.push_back(i);
  }
  return order;
}

}  // namespace ninefold
