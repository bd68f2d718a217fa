#include "files/results/hdf5.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <array>
#include <cerrno>
#include <cmath>
#include <functional>
#include <mutex>
#include <numeric>
#include <system_error>

#include "core/atomic_file.hpp"
#include "core/batches.hpp"
#include "core/parallel.hpp"
#include "ninefold/errors.hpp"

namespace ninefold::h5 {
namespace {

/// Held round every call of HDF5, which most builds do not make safe for threads.
std::recursive_mutex library_mutex;

}  // namespace

static_assert(std::is_same_v<hid_t, std::int64_t>);

struct Object::File {
  std::filesystem::path path;
  bool writing;
};

struct Object::Handle {
  hid_t id;
  explicit Handle(hid_t given) : id(given) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    const std::scoped_lock lock(library_mutex);
    if (id >= 0) H5Idec_ref(id);
  }
};

namespace {

/// Of the numbers that are converted or checked at once.
constexpr Index buffer_bytes = 8 << 20;

hid_t complex_type(hid_t part) {
  const hid_t type = H5Tcreate(H5T_COMPOUND, 2 * H5Tget_size(part));
  H5Tinsert(type, "r", 0, part);
  H5Tinsert(type, "i", H5Tget_size(part), part);
  return type;
}

hid_t native(Type type) {
  static const std::array<hid_t, 6> types{H5T_NATIVE_UCHAR,
                                          H5T_NATIVE_INT32,
                                          H5T_NATIVE_INT64,
                                          H5T_NATIVE_DOUBLE,
                                          complex_type(H5T_NATIVE_FLOAT),
                                          complex_type(H5T_NATIVE_DOUBLE)};
  return types[static_cast<int>(type)];
}

std::vector<hsize_t> sizes(const Shape& shape) { return {shape.begin(), shape.end()}; }

/// About 256 kB: several whole rows, or a part of one along its second index.
std::vector<hsize_t> chunk_of(const Shape& shape, std::size_t item_bytes) {
  std::vector<hsize_t> chunk = sizes(shape);
  hsize_t room = std::max<hsize_t>(1, (256 << 10) / item_bytes);
  for (auto size = chunk.rbegin(); size != chunk.rend(); ++size) {
    const hsize_t pieces = (*size + room - 1) / room;
    *size = (*size + pieces - 1) / pieces;
    room = pieces > 1 ? 1 : room / *size;
  }
  return chunk;
}

}  // namespace

void Object::require(bool sound, const std::string& what) const {
  if (sound) return;
  if (file_->writing) {
    throw std::system_error(errno != 0 ? errno : EIO, std::generic_category(),
                            "cannot write " + file_->path.string());
  }
  throw InputError(file_->path.string(),
                   fmt::format("the file is damaged, or is not from ninefold: {} cannot be read. "
                               "Copy it again, or run the case again.",
                               what));
}

void Object::check(std::int64_t status, const std::string& what) const {
  require(status >= 0, what);
  errno = 0;
}

std::shared_ptr<Object::Handle> Object::own(std::int64_t id, const std::string& what) const {
  check(id, what);
  return std::make_shared<Handle>(id);
}

std::int64_t Object::id() const { return handle_->id; }

Index Dataset::row_size() const {
  return std::accumulate(shape_.begin() + 1, shape_.end(), Index{1}, std::multiplies());
}

void Dataset::transfer(Way way, Type type, void* data, Index first_row, Index rows, Index first_col,
                       Index cols) const {
  const std::scoped_lock lock(library_mutex);
  if (rows == 0 || cols == 0) return;
  std::vector<hsize_t> start(shape_.size()), count = sizes(shape_);
  start[0] = first_row;
  count[0] = rows;
  if (shape_.size() > 1) {
    const Index step = row_size() / shape_[1];
    start[1] = first_col / step;
    count[1] = cols / step;
  }
  const auto in_file = own(H5Dget_space(id()), name_);
  check(H5Sselect_hyperslab(in_file->id, H5S_SELECT_SET, start.data(), nullptr, count.data(),
                            nullptr),
        name_);
  const auto in_memory = own(H5Screate_simple(std::ssize(count), count.data(), nullptr), name_);
  check(way == Way::in
            ? H5Dread(id(), native(type), in_memory->id, in_file->id, H5P_DEFAULT, data)
            : H5Dwrite(id(), native(type), in_memory->id, in_file->id, H5P_DEFAULT, data),
        name_);
}

// HDF5's own conversion of compound types is slow, so the precision is changed here.
void Dataset::write(std::span<const Index> rows, ConstMatrixView block, Index first_col) const {
  if (block.cols == 0) return;
  const auto write_as = [&]<class T>(T /*number*/) {
    const Index batch =
        std::min(block.rows, std::max<Index>(1, buffer_bytes / block.cols / sizeof(T)));
    Dense<T> buffer(block.cols, batch);
    for_batches(block.rows, batch, [&](Index done, Index count) {
      parallel_transpose(block.rows_from(done, count), buffer.view().columns(0, count));
      for_runs(rows.subspan(done, count), count, [&](Index first, Index size) {
        transfer(Way::out, type_, buffer.column(first), rows[done + first], size, first_col,
                 block.cols);
      });
    });
  };
  type_ == Type::complex64 ? write_as(std::complex<float>()) : write_as(Complex());
}

void Dataset::write(Index first_row, ConstMatrixView block, Index first_col) const {
  std::vector<Index> rows(block.rows);
  std::iota(rows.begin(), rows.end(), first_row);
  write(rows, block, first_col);
}

Matrix Dataset::read_as_columns(Index first_row, Index count) const {
  Matrix result(row_size(), count);
  if (type_ != Type::complex64) {
    transfer(Way::in, Type::complex128, result.data(), first_row, count, 0, row_size());
    return result;
  }
  Dense<std::complex<float>> buffer(row_size(), count);
  transfer(Way::in, type_, buffer.data(), first_row, count, 0, row_size());
  copy(buffer.view(), result.view());
  return result;
}

Matrix Dataset::read(Index first_row, Index count) const {
  Matrix result(count, row_size());
  const auto read_as = [&]<class T>(T /*number*/) {
    Dense<T> buffer(result.cols(), count);
    transfer(Way::in, type_of<T>, buffer.data(), first_row, count, 0, result.cols());
    const Index chunk = std::max<Index>(32, (Index{1} << 18) / (count + 1));
    parallel_ranges(result.cols(), chunk, [&](Index first, Index last) {
      transpose(buffer.view().rows_from(first, last - first),
                result.view().columns(first, last - first));
    });
  };
  type_ == Type::complex64 ? read_as(std::complex<float>()) : read_as(Complex());
  return result;
}

Group Group::root(const std::filesystem::path& path, bool writing) {
  const std::scoped_lock lock(library_mutex);
  // At exit HDF5 would close again, and crash on, a file that a full disk kept it from closing.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Group result;
  result.file_ = std::make_shared<File>(File{path, writing});
  const std::string what = "its header";
  const auto access = result.own(H5Pcreate(H5P_FILE_ACCESS), what);
  H5Pset_libver_bounds(access->id, H5F_LIBVER_V110, H5F_LIBVER_V110);
  H5Pset_file_locking(access->id, false, true);
  // With no cache, a write fails where it is made, not when a dataset is closed.
  H5Pset_cache(access->id, 0, 0, 0, 0);
  result.handle_ =
      result.own(writing ? H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access->id)
                         : H5Fopen(path.c_str(), H5F_ACC_RDONLY, access->id),
                 what);
  return result;
}

Group Group::create(const std::filesystem::path& path) { return root(path, true); }

Group Group::open(const std::filesystem::path& path) { return root(path, false); }

void Group::close() {
  {
    const std::scoped_lock lock(library_mutex);
    check(H5Fflush(id(), H5F_SCOPE_GLOBAL), "");
    check(H5Fclose(std::exchange(handle_->id, -1)), "");
  }
  flush_to_disk(file_->path);
}

bool is_whole(const std::filesystem::path& path) {
  try {
    Group::open(path).verify();
  } catch (const InputError&) {
    return false;
  }
  return true;
}

std::vector<Group::Member> Group::members() const {
  std::vector<Member> result;
  const auto collect = [](hid_t /*group*/, const char* name, const H5L_info_t* /*link*/,
                          void* list) {
    static_cast<std::vector<Member>*>(list)->push_back({name});
    return herr_t{0};
  };
  check(H5Literate(id(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &result), "a group");
  for (auto& [name, is_group] : result)
    is_group = H5Iget_type(own(H5Oopen(id(), name.c_str(), H5P_DEFAULT), name)->id) == H5I_GROUP;
  return result;
}

void Group::verify() const {
  const std::scoped_lock lock(library_mutex);
  for (const auto& [name, is_group] : members()) {
    if (is_group) {
      group(name).verify();
      continue;
    }
    const Dataset data = dataset(name);
    if (H5Tget_class(own(H5Dget_type(data.id()), name)->id) == H5T_STRING) {
      (void)get_texts(name);
      continue;
    }
    const Index row_bytes = std::max<Index>(1, data.row_size() * H5Tget_size(native(data.type_)));
    const Index rows = data.shape()[0], batch = std::max<Index>(1, buffer_bytes / row_bytes);
    std::vector<char> buffer(std::min(rows, batch) * row_bytes);
    for (Index done = 0; done < rows; done += batch) {
      data.transfer(Dataset::Way::in, data.type_, buffer.data(), done, std::min(batch, rows - done),
                    0, data.row_size());
    }
  }
}

double Group::stored_bytes() const {
  const std::scoped_lock lock(library_mutex);
  double total = 0;
  for (const auto& [name, is_group] : members()) {
    total += is_group ? group(name).stored_bytes()
                      : static_cast<double>(H5Dget_storage_size(dataset(name).id()));
  }
  return total;
}

bool Group::has(const std::string& name) const {
  const std::scoped_lock lock(library_mutex);
  const htri_t found = H5Lexists(id(), name.c_str(), H5P_DEFAULT);
  check(found, name);
  return found > 0;
}

Group Group::with(std::int64_t group_id, const std::string& name) const {
  Group result = *this;
  result.handle_ = own(group_id, name);
  return result;
}

Group Group::add_group(const std::string& name) const {
  const std::scoped_lock lock(library_mutex);
  return with(H5Gcreate2(id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), name);
}

Group Group::group(const std::string& name) const {
  const std::scoped_lock lock(library_mutex);
  return with(H5Gopen2(id(), name.c_str(), H5P_DEFAULT), name);
}

// H5Ocopy would do this, but it crashes when the disk is full.
void Group::copy(const Group& from, const std::string& name) const {
  const std::scoped_lock lock(library_mutex);
  const Group target = add_group(name);
  H5O_info_t info{};
#if H5_VERSION_GE(1, 12, 0)
  from.check(H5Oget_info3(from.id(), &info, H5O_INFO_NUM_ATTRS), name);
#else
  from.check(H5Oget_info2(from.id(), &info, H5O_INFO_NUM_ATTRS), name);
#endif
  for (hsize_t i = 0; i < info.num_attrs; ++i) {
    const auto source = from.own(
        H5Aopen_by_idx(from.id(), ".", H5_INDEX_NAME, H5_ITER_NATIVE, i, H5P_DEFAULT, H5P_DEFAULT),
        name);
    const auto type = from.own(H5Aget_type(source->id), name);
    std::array<char, 256> key{};
    std::vector<char> value(H5Aget_storage_size(source->id) + H5Tget_size(type->id));
    from.check(H5Aget_name(source->id, key.size(), key.data()), name);
    from.check(H5Aread(from.attribute(key.data())->id, type->id, value.data()), key.data());
    target.set(key.data(), type->id, value.data());
  }
  for (const auto& [member, is_group] : from.members()) {
    is_group ? target.copy(from.group(member), member) : target.copy_dataset(from.dataset(member));
  }
}

/// Chunk by chunk as they are stored, with their checksums.
void Group::copy_dataset(const Dataset& from) const {
  const std::string& name = from.name_;
  const auto type = from.own(H5Dget_type(from.id()), name);
  const auto layout = from.own(H5Dget_create_plist(from.id()), name);
  const auto space = from.own(H5Dget_space(from.id()), name);
  const auto target =
      own(H5Dcreate2(id(), name.c_str(), type->id, space->id, H5P_DEFAULT, layout->id, H5P_DEFAULT),
          name);
  if (std::ranges::count(from.shape_, 0) > 0) return;
  const std::vector<hsize_t> extent = sizes(from.shape_);
  std::vector<hsize_t> chunk(extent.size()), at(extent.size());
  from.check(H5Pget_chunk(layout->id, std::ssize(chunk), chunk.data()), name);
  for (std::vector<char> bytes; at[0] < extent[0];) {
    hsize_t size = 0;
    std::uint32_t filters = 0;
    from.check(H5Dget_chunk_storage_size(from.id(), at.data(), &size), name);
    bytes.resize(size);
#if H5_VERSION_GE(2, 0, 0)
    std::size_t room = size;
    from.check(H5Dread_chunk2(from.id(), H5P_DEFAULT, at.data(), &filters, bytes.data(), &room),
               name);
#else
    from.check(H5Dread_chunk(from.id(), H5P_DEFAULT, at.data(), &filters, bytes.data()), name);
#endif
    check(H5Dwrite_chunk(target->id, H5P_DEFAULT, filters, at.data(), size, bytes.data()), name);
    std::size_t axis = at.size() - 1;
    while ((at[axis] += chunk[axis]) >= extent[axis] && axis > 0) at[axis--] = 0;
  }
}

Dataset Group::add_typed(const std::string& name, std::int64_t type, const Shape& shape) const {
  const auto space = own(H5Screate_simple(std::ssize(shape), sizes(shape).data(), nullptr), name);
  const auto layout = own(H5Pcreate(H5P_DATASET_CREATE), name);
  if (std::ranges::count(shape, 0) == 0) {
    H5Pset_chunk(layout->id, std::ssize(shape), chunk_of(shape, H5Tget_size(type)).data());
    H5Pset_fletcher32(layout->id);
  }
  Dataset result;
  result.file_ = file_;
  result.handle_ = own(
      H5Dcreate2(id(), name.c_str(), type, space->id, H5P_DEFAULT, layout->id, H5P_DEFAULT), name);
  result.name_ = name;
  result.shape_ = shape;
  return result;
}

Dataset Group::add(const std::string& name, Type type, const Shape& shape) const {
  const std::scoped_lock lock(library_mutex);
  Dataset result = add_typed(name, native(type), shape);
  result.type_ = type;
  return result;
}

Dataset Group::dataset(const std::string& name, Index rows, Index row_size) const {
  const std::scoped_lock lock(library_mutex);
  Dataset result;
  result.file_ = file_;
  result.handle_ = own(H5Dopen2(id(), name.c_str(), H5P_DEFAULT), name);
  result.name_ = name;
  std::array<hsize_t, H5S_MAX_RANK> extent{};
  const int rank =
      H5Sget_simple_extent_dims(own(H5Dget_space(result.id()), name)->id, extent.data(), nullptr);
  require(rank > 0, name);
  result.shape_.assign(extent.begin(), extent.begin() + rank);
  require((rows < 0 || result.shape_[0] == rows) && (row_size < 0 || result.row_size() == row_size),
          name);
  const auto stored = own(H5Dget_type(result.id()), name);
  for (const Type type : {Type::byte, Type::int32, Type::int64, Type::float64, Type::complex64}) {
    if (H5Tequal(stored->id, native(type)) > 0) result.type_ = type;
  }
  return result;
}

void Group::put_bytes(const std::string& name, Type type, const void* data,
                      const Shape& shape) const {
  const Dataset target = add(name, type, shape);
  target.transfer(Dataset::Way::out, type, const_cast<void*>(data), 0, shape[0], 0,
                  target.row_size());
}

void Group::put_matrix(const std::string& name, ConstMatrixView matrix, Type type) const {
  add(name, type, {matrix.rows, matrix.cols}).write(0, matrix);
}

Matrix Group::get_matrix(const std::string& name, Index rows, Index cols) const {
  return dataset(name, rows, cols).read(0, rows);
}

std::shared_ptr<Object::Handle> Group::text_type(std::size_t width) const {
  auto type = own(H5Tcopy(H5T_C_S1), "text");
  H5Tset_size(type->id, width);
  H5Tset_strpad(type->id, H5T_STR_NULLPAD);
  H5Tset_cset(type->id, H5T_CSET_UTF8);
  return type;
}

void Group::put_texts(const std::string& name, const std::vector<std::string>& texts) const {
  const std::scoped_lock lock(library_mutex);
  std::size_t width = 1;
  for (const std::string& item : texts) width = std::max(width, item.size());
  std::string padded;
  for (const std::string& item : texts) padded.append(item).append(width - item.size(), '\0');
  const auto type = text_type(width);
  const Dataset target = add_typed(name, type->id, {std::ssize(texts)});
  check(H5Dwrite(target.id(), type->id, H5S_ALL, H5S_ALL, H5P_DEFAULT, padded.data()), name);
}

std::vector<std::string> Group::get_texts(const std::string& name, Index count) const {
  const std::scoped_lock lock(library_mutex);
  const Dataset data = dataset(name, count, 1);
  const std::size_t width = H5Tget_size(own(H5Dget_type(data.id()), name)->id);
  std::string padded(data.shape()[0] * width, '\0');
  check(H5Dread(data.id(), text_type(width)->id, H5S_ALL, H5S_ALL, H5P_DEFAULT, padded.data()),
        name);
  std::vector<std::string> texts;
  for (std::size_t at = 0; at < padded.size(); at += width) {
    const std::string_view item = std::string_view(padded).substr(at, width);
    texts.emplace_back(item.substr(0, item.find_last_not_of('\0') + 1));
  }
  return texts;
}

void Group::set(const std::string& name, std::int64_t type, const void* value) const {
  const auto space = own(H5Screate(H5S_SCALAR), name);
  const auto target =
      own(H5Acreate2(id(), name.c_str(), type, space->id, H5P_DEFAULT, H5P_DEFAULT), name);
  check(H5Awrite(target->id, type, value), name);
}

void Group::set_number(const std::string& name, double value) const {
  const std::scoped_lock lock(library_mutex);
  set(name, native(Type::float64), &value);
}

void Group::set_integer(const std::string& name, Index value) const {
  const std::scoped_lock lock(library_mutex);
  set(name, native(Type::int64), &value);
}

void Group::set_text(const std::string& name, const std::string& value) const {
  const std::scoped_lock lock(library_mutex);
  set(name, text_type(std::max<std::size_t>(1, value.size()))->id, value.c_str());
}

bool Group::has_attribute(const std::string& name) const {
  const std::scoped_lock lock(library_mutex);
  const htri_t found = H5Aexists(id(), name.c_str());
  check(found, name);
  return found > 0;
}

std::shared_ptr<Object::Handle> Group::attribute(const std::string& name) const {
  auto result = own(H5Aopen(id(), name.c_str(), H5P_DEFAULT), name);
  require(H5Sget_simple_extent_npoints(own(H5Aget_space(result->id), name)->id) == 1, name);
  return result;
}

double Group::number(const std::string& name) const {
  const std::scoped_lock lock(library_mutex);
  double value = 0;
  check(H5Aread(attribute(name)->id, native(Type::float64), &value), name);
  return value;
}

Index Group::integer(const std::string& name, Index least, Index most) const {
  const double value = number(name);
  require(value >= least && value <= most && value == std::floor(value), name);
  return static_cast<Index>(value);
}

std::string Group::text(const std::string& name) const {
  const std::scoped_lock lock(library_mutex);
  const auto source = attribute(name);
  std::string value(H5Tget_size(own(H5Aget_type(source->id), name)->id), '\0');
  check(H5Aread(source->id, text_type(value.size())->id, value.data()), name);
  return value.substr(0, value.find('\0'));
}

}  // namespace ninefold::h5
