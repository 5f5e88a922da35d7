// Dimension scales, which tell HDF5's and netCDF's readers the axes of each dataset.
#pragma once

#include <map>

#include "store/hdf5.hpp"

namespace episweep::store {

/// Writes the attributes that `H5DSattach_scale` would. That function rewrites a scale's whole list
/// of users each time, which takes quadratic time; this writes each list once.
class Scales {
 public:
  /// Makes a dataset of the root group the scale of the axis `name`.
  void add(const std::string& name, hdf5::Handle dataset);
  void attach(hid_t dataset, const Names& axes);
  /// Once all datasets are attached.
  void write_users() const;

 private:
  struct User {
    hobj_ref_t dataset;
    std::int32_t dimension;
    std::int32_t padding = 0;  ///< It goes into the file too, so it must not be left to chance.
  };
  struct Scale {
    hdf5::Handle dataset;
    hobj_ref_t reference;
    std::vector<User> users;
  };
  std::map<std::string, Scale> scales_;
};

}  // namespace episweep::store
