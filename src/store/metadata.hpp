// All that goes through the HDF5 library. Each call opens the file and closes it again.
#pragma once

#include <optional>
#include <unordered_map>

#include "store/file.hpp"

namespace episweep::store {

inline constexpr int format_version = 1;

/// How a dataset is stored.
struct Place {
  std::string path;  ///< In the file, where a name may differ from the study's.
  Type type = Type::float64;
  std::vector<std::int64_t> shape;
  bool per_sample = false;
  /// Of its first byte. There is none once another tool has, say, compressed the file.
  std::optional<std::int64_t> offset;
};

struct Metadata {
  Layout layout;
  bool complete = false;
  std::unordered_map<std::string, Place> places;  ///< By path.
};

/// Writes the structure and the axes, and sets the datasets' space aside without filling it.
/// Messages call the file `name`.
void write_metadata(const std::filesystem::path& path, const Layout& layout,
                    const std::string& name);

/// Rewrites the `complete` attribute: one small write within the first page of the file.
void write_complete(const std::filesystem::path& path);

/// Throws `InputError` for a file that is damaged or not a result file.
Metadata read_metadata(const std::filesystem::path& path);

/// The slow way, for a dataset with no offset. `box` has every axis.
void read_through_library(const std::filesystem::path& path, const Place& place, const Box& box,
                          void* values);

}  // namespace episweep::store
