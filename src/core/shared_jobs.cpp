#include "core/shared_jobs.hpp"

#include <array>
#include <fstream>
#include <thread>

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// A folder, which only one process can make, on a network file system too. Unless it holds a
/// result in the end, it goes, and so tells those who wait that they must do the job themselves.
class Claim {
 public:
  explicit Claim(fs::path folder) : folder_(std::move(folder)) {}
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim() {
    std::error_code ignored;
    if (!is_fulfilled_) fs::remove_all(folder_, ignored);
  }

  void fulfil(const std::function<void(std::ostream&)>& write) {
    std::ofstream out(folder_ / "partial", std::ios::binary);
    write(out);
    out.close();
    if (!out) return;
    std::error_code error;
    fs::rename(folder_ / "partial", folder_ / "result", error);
    is_fulfilled_ = !error;
  }

 private:
  fs::path folder_;
  bool is_fulfilled_ = false;
};

}  // namespace

SharedJobs::SharedJobs(fs::path folder) : folder_(std::move(folder)) {
  std::error_code ignored;
  fs::create_directory(folder_, ignored);
}

bool SharedJobs::try_to_do(const std::string& name, const std::function<void()>& work,
                           const std::function<void(std::ostream&)>& write) const {
  std::error_code error;
  const bool is_mine = fs::create_directory(folder_ / name, error);
  if (error) {
    work();
  } else if (is_mine) {
    Claim claim(folder_ / name);
    work();
    claim.fulfil(write);
  }
  return is_mine || error;
}

bool SharedJobs::await(const std::string& name, const std::function<void(std::istream&)>& read,
                       const std::function<void()>& idle) const {
  const fs::path result = folder_ / name / "result";
  for (std::error_code error; !fs::exists(result, error); idle()) {
    if (error || !fs::exists(folder_ / name, error)) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  try {
    std::ifstream in(result, std::ios::binary);
    in.exceptions(std::ios::failbit | std::ios::badbit);
    read(in);
    return true;
  } catch (const std::ios::failure&) {
    return false;
  }
}

template <class T>
void write_raw(std::ostream& out, View<const T> matrix) {
  const std::array shape{matrix.rows, matrix.cols};
  out.write(reinterpret_cast<const char*>(shape.data()), sizeof(shape));
  for (Index col = 0; col < matrix.cols; ++col)
    out.write(reinterpret_cast<const char*>(matrix.column(col)), matrix.rows * sizeof(T));
}

template <class T>
Dense<T> read_raw(std::istream& in) {
  std::array<Index, 2> shape{};
  in.read(reinterpret_cast<char*>(shape.data()), sizeof(shape));
  Dense<T> matrix(shape[0], shape[1]);
  in.read(reinterpret_cast<char*>(matrix.data()), matrix.size() * sizeof(T));
  return matrix;
}

template void write_raw(std::ostream&, View<const int>);
template Dense<int> read_raw(std::istream&);
template void write_raw(std::ostream&, View<const float>);
template Dense<float> read_raw(std::istream&);
template void write_raw(std::ostream&, View<const double>);
template Dense<double> read_raw(std::istream&);
template void write_raw(std::ostream&, View<const SingleComplex>);
template Dense<SingleComplex> read_raw(std::istream&);
template void write_raw(std::ostream&, View<const Complex>);
template Dense<Complex> read_raw(std::istream&);

}  // namespace ninefold
