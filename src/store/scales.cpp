#include "store/scales.hpp"

#include <cstddef>

namespace episweep::store {
namespace {

hobj_ref_t reference_to(hid_t object) {
  hobj_ref_t reference = 0;
  hdf5::check(H5Rcreate(&reference, object, ".", H5R_OBJECT, H5I_INVALID_HID));
  return reference;
}

/// Readers compare these as C strings.
void write_terminated(hid_t object, const char* name, const std::string& text) {
  const hdf5::Handle type(H5Tcopy(H5T_C_S1));
  hdf5::check(H5Tset_size(type, text.size() + 1));
  hdf5::write_attribute(object, name, type, text.c_str());
}

}  // namespace

void Scales::add(const std::string& name, hdf5::Handle dataset) {
  write_terminated(dataset, "CLASS", "DIMENSION_SCALE");
  write_terminated(dataset, "NAME", name);
  const hobj_ref_t reference = reference_to(dataset);
  scales_.emplace(name, Scale{std::move(dataset), reference, {}});
}

void Scales::attach(hid_t dataset, const Names& axes) {
  if (axes.empty()) return;
  const hobj_ref_t reference = reference_to(dataset);
  std::vector<hvl_t> lists;
  for (const std::string& axis : axes) {
    Scale& scale = scales_.at(axis);
    scale.users.push_back({reference, static_cast<std::int32_t>(lists.size())});
    lists.push_back({.len = 1, .p = &scale.reference});
  }
  hdf5::write_attribute(dataset, "DIMENSION_LIST", hdf5::Handle(H5Tvlen_create(H5T_STD_REF_OBJ)),
                        lists.data(), {std::ssize(lists)});
}

void Scales::write_users() const {
  const hdf5::Handle type(H5Tcreate(H5T_COMPOUND, sizeof(User)));
  hdf5::check(H5Tinsert(type, "dataset", offsetof(User, dataset), H5T_STD_REF_OBJ));
  hdf5::check(H5Tinsert(type, "dimension", offsetof(User, dimension), H5T_NATIVE_INT32));
  for (const auto& [name, scale] : scales_) {
    if (scale.users.empty()) continue;
    hdf5::write_attribute(scale.dataset, "REFERENCE_LIST", type, scale.users.data(),
                          {std::ssize(scale.users)});
  }
}

}  // namespace episweep::store
