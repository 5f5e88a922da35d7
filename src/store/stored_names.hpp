// The names in the file, which differ from the study's where xarray or netCDF would misread those.
#pragma once

#include <map>
#include <string>
#include <unordered_map>

#include "store/layout.hpp"

namespace episweep::store {

/// netCDF finds only names that are in Unicode's NFC form and not too long, and xarray takes
/// whatever is named like an axis for that axis. Such a name is mended, and then gets underscores
/// at its end until it is unique.
class StoredNames {
 public:
  /// Throws `InputError` if a dimension has the name of another member of the root group.
  explicit StoredNames(const Layout& layout);

  const std::string& axis(const std::string& name) const;
  std::string path(const std::string& path) const;
  /// The attribute `renamed`: a line with the stored name, a tab and the study's, for each change.
  std::string table() const;

 private:
  using Changes = std::map<std::string, std::string>;  ///< By the study's name.
  Changes axes_, members_;
};

/// The way back, from the attribute `renamed`.
class StudyNames {
 public:
  explicit StudyNames(const std::string& table);

  /// Of an axis, a group or a dataset.
  std::string path(const std::string& stored) const;

 private:
  std::unordered_map<std::string, std::string> changes_;  ///< By the stored name.
};

}  // namespace episweep::store
