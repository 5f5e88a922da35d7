// The result file: plain HDF5 that is also netCDF-4.
//
// All metadata is written when the file is created, and every dataset is one contiguous block of
// bytes at a fixed offset. After that only those bytes change, by plain positioned reads and
// writes. So killing the process cannot damage the structure, and threads do not wait for the HDF5
// library.
#pragma once

#include <filesystem>
#include <memory>
#include <span>

#include "store/layout.hpp"

namespace episweep::store {

/// A range for each leading axis of a dataset, counted from the start of this file's axis. The
/// axes that are left out are taken whole. Values are in row-major order.
using Box = std::vector<Range>;

/// The box of a per-sample dataset that holds one scenario's `rows`, counted within the file.
inline Box rows_box(const Dataset& dataset, std::int64_t scenario, Range rows) {
  return dataset.axes[0] == "sample" ? Box{rows} : Box{{scenario, 1}, rows};
}

/// The status of a sample that has not been run.
inline constexpr std::uint8_t not_run = 0;

/// Threads may read and write at once, as long as they write to different places. `T` is
/// `double`, `std::uint8_t` or `std::uint32_t`, and must be the dataset's type.
class File {
 public:
  /// Throws `InputError` for a file that is missing, damaged or not a result file.
  static File open(const std::filesystem::path& path);
  static File open_to_write(const std::filesystem::path& path);
  /// Makes an unfinished file in which every status is `not_run` and every output and statistic
  /// is NaN. It appears at `path` whole or not at all, in the place of any other. The caller
  /// holds the `WriteLock`.
  static File create(const std::filesystem::path& path, const Layout& layout);

  File(File&&) noexcept;
  File& operator=(File&&) noexcept;
  ~File();

  const std::filesystem::path& path() const;
  const Layout& layout() const;
  bool complete() const;

  /// Numbers of runs whose status is `not_run` come back as NaN.
  template <class T = double>
  std::vector<T> read(const std::string& dataset, const Box& box = {}) const;
  void read_into(const std::string& dataset, const Box& box, std::span<double> values) const;

  /// Some `columns` of some `rows` of one scenario, where all further axes count as one.
  void read_columns(const std::string& dataset, int scenario, Range rows, Range columns,
                    std::span<double> values) const;

  /// `values` has as many elements as the box.
  template <class T>
  void write(const std::string& dataset, const Box& box, std::span<const T> values);
  template <class T>
  void write(const std::string& dataset, const Box& box, const std::vector<T>& values) {
    write(dataset, box, std::span<const T>(values));
  }
  /// Copies a box of another file's dataset to a box of the same shape in this one's.
  void copy(const std::string& dataset, const Box& to, const File& source, const Box& from);
  /// Fills a box with NaN.
  void blank(const std::string& dataset, const Box& box);

  /// Returns once all that was written is on the disk.
  void sync();
  /// Sets `complete`, once all that was written is on the disk.
  void mark_complete();
  /// Renames the file, in the place of any other.
  void move_to(const std::filesystem::path& path);

 private:
  struct Parts;
  explicit File(std::unique_ptr<Parts> parts);
  std::unique_ptr<Parts> parts_;
};

}  // namespace episweep::store
