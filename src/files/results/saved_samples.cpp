#include "files/results/saved_samples.hpp"

#include "files/results/hdf5.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

constexpr const char* dataset_name = "samples";

fs::path samples_file(fs::path solution) { return solution.replace_extension(".samples"); }

}  // namespace

void write_samples(const fs::path& solution, ConstMatrixView samples) {
  fs::remove(samples_file(solution));
  if (samples.rows == 0) return;
  h5::Group root = h5::Group::create(samples_file(solution));
  root.put_matrix(dataset_name, samples, h5::Type::complex64);
  root.close();
}

bool has_samples(const fs::path& solution) { return fs::exists(samples_file(solution)); }

Matrix read_samples(std::span<const fs::path> solutions) {
  Matrix all;
  for (const fs::path& solution : solutions) {
    if (!h5::is_whole(samples_file(solution))) return {};
    const h5::Dataset data = h5::Group::open(samples_file(solution)).dataset(dataset_name);
    if (all.rows() > 0 && all.cols() != data.row_size()) return {};
    const Index rows = data.shape()[0];
    Matrix more(all.rows() + rows, data.row_size());
    copy(all.view(), more.view().block(0, 0, all.rows(), all.cols()));
    copy(data.read(0, rows).view(), more.view().rows_from(all.rows(), rows));
    all = std::move(more);
  }
  return all;
}

}  // namespace ninefold
