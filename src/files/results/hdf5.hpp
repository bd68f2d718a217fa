#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/matrix.hpp"

/// As much of HDF5 as the results need. Data and metadata carry checksums. A failure throws
/// InputError for a file that is read, and std::system_error for one that is written. Calls from
/// several threads take turns.
namespace ninefold::h5 {

/// A complex number is the compound {r, i}, as h5py has it.
enum class Type { byte, int32, int64, float64, complex64, complex128 };

template <class T>
inline constexpr Type type_of = std::is_same_v<T, char>                  ? Type::byte
                                : std::is_same_v<T, int>                 ? Type::int32
                                : std::is_same_v<T, Index>               ? Type::int64
                                : std::is_same_v<T, double>              ? Type::float64
                                : std::is_same_v<T, std::complex<float>> ? Type::complex64
                                                                         : Type::complex128;

/// The last index runs fastest.
using Shape = std::vector<Index>;

class Object {
 public:
  /// Throws that the file does not hold what it should, unless `sound`.
  void require(bool sound, const std::string& what) const;

 protected:
  struct File;
  struct Handle;
  /// Takes over an identifier that HDF5 has returned, or throws if that was a failure.
  [[nodiscard]] std::shared_ptr<Handle> own(std::int64_t id, const std::string& what) const;
  void check(std::int64_t status, const std::string& what) const;
  [[nodiscard]] std::int64_t id() const;

  std::shared_ptr<const File> file_;
  std::shared_ptr<Handle> handle_;
};

/// An array whose first index counts its rows.
class Dataset : public Object {
 public:
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] Index row_size() const;
  [[nodiscard]] Type type() const { return type_; }

  /// Rows of complex numbers. A block may be a part of each row, from the column `first_col`, if it
  /// holds whole steps of the second index.
  void write(Index first_row, ConstMatrixView block, Index first_col = 0) const;
  /// Row i of the block as row `rows[i]`.
  void write(std::span<const Index> rows, ConstMatrixView block, Index first_col = 0) const;
  /// The transpose of some rows, which is the order that they have in the file.
  [[nodiscard]] Matrix read_as_columns(Index first_row, Index count) const;
  [[nodiscard]] Matrix read(Index first_row, Index count) const;

 private:
  friend class Group;
  enum class Way { in, out };
  void transfer(Way way, Type type, void* data, Index first_row, Index rows, Index first_col,
                Index cols) const;

  std::string name_;
  Shape shape_;
  Type type_ = Type::complex128;
};

class Group : public Object {
 public:
  /// The root of a new file. It is complete only after `close`.
  [[nodiscard]] static Group create(const std::filesystem::path& path);
  /// The root of a file to read.
  [[nodiscard]] static Group open(const std::filesystem::path& path);
  /// Of the root, once nothing else in the file is open. Waits for the disk.
  void close();
  /// Reads everything in and below this group, so that every checksum is checked.
  void verify() const;
  /// The disk that the datasets in and below this group take.
  [[nodiscard]] double stored_bytes() const;

  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] Group add_group(const std::string& name) const;
  [[nodiscard]] Group group(const std::string& name) const;
  /// Adds a copy of a group that was written through this class.
  void copy(const Group& from, const std::string& name) const;

  [[nodiscard]] Dataset add(const std::string& name, Type type, const Shape& shape) const;
  /// Checks the number of rows and their size, where they are not negative.
  [[nodiscard]] Dataset dataset(const std::string& name, Index rows = -1,
                                Index row_size = -1) const;

  /// A whole dataset, in rows of `width` if that is more than 1.
  template <class T>
  void put(const std::string& name, const std::vector<T>& values, Index width = 1) const {
    const Index rows = std::ssize(values) / width;
    put_bytes(name, type_of<T>, values.data(), width == 1 ? Shape{rows} : Shape{rows, width});
  }
  template <class T>
  [[nodiscard]] std::vector<T> get(const std::string& name, Index rows = -1,
                                   Index width = 1) const {
    const Dataset data = dataset(name, rows, width);
    std::vector<T> values(data.shape()[0] * width);
    data.transfer(Dataset::Way::in, type_of<T>, values.data(), 0, data.shape()[0], 0, width);
    return values;
  }
  void put_matrix(const std::string& name, ConstMatrixView matrix,
                  Type type = Type::complex128) const;
  [[nodiscard]] Matrix get_matrix(const std::string& name, Index rows, Index cols) const;
  /// UTF-8, at a fixed width.
  void put_texts(const std::string& name, const std::vector<std::string>& texts) const;
  [[nodiscard]] std::vector<std::string> get_texts(const std::string& name, Index count = -1) const;

  /// Attributes.
  void set_number(const std::string& name, double value) const;
  void set_integer(const std::string& name, Index value) const;
  void set_text(const std::string& name, const std::string& value) const;
  [[nodiscard]] bool has_attribute(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name) const;
  [[nodiscard]] Index integer(const std::string& name, Index least, Index most) const;
  [[nodiscard]] std::string text(const std::string& name) const;

 private:
  struct Member {
    std::string name;
    bool is_group;
  };
  [[nodiscard]] std::vector<Member> members() const;
  void copy_dataset(const Dataset& from) const;
  [[nodiscard]] static Group root(const std::filesystem::path& path, bool writing);
  [[nodiscard]] Group with(std::int64_t group_id, const std::string& name) const;
  [[nodiscard]] Dataset add_typed(const std::string& name, std::int64_t type,
                                  const Shape& shape) const;
  void put_bytes(const std::string& name, Type type, const void* data, const Shape& shape) const;
  void set(const std::string& name, std::int64_t type, const void* value) const;
  [[nodiscard]] std::shared_ptr<Handle> attribute(const std::string& name) const;
  [[nodiscard]] std::shared_ptr<Handle> text_type(std::size_t width) const;
};

/// Whether a file is there, and all its checksums hold.
[[nodiscard]] bool is_whole(const std::filesystem::path& path);

}  // namespace ninefold::h5
