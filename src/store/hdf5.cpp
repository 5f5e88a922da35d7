#include "store/hdf5.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <cstring>

namespace episweep::store::hdf5 {
namespace {

std::mutex library_mutex;

herr_t keep_innermost(unsigned depth, const H5E_error2_t* error, void* cause) {
  if (depth == 0 && error->desc) *static_cast<std::string*>(cause) = error->desc;
  return 0;
}

herr_t collect_name(hid_t, const char* name, const H5L_info_t* link, void* names) {
  if (link->type == H5L_TYPE_HARD) static_cast<Names*>(names)->emplace_back(name);
  return 0;
}

std::string take(char* text) {
  std::string copy = text ? text : "";
  H5free_memory(text);
  return copy;
}

Handle open_scalar(hid_t object, const char* name) {
  if (check(H5Aexists(object, name)) == 0) {
    throw Failure(fmt::format("the attribute '{}' is missing", name));
  }
  Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
    throw Failure(fmt::format("the attribute '{}' is not a single value", name));
  }
  return attribute;
}

/// HDF5's usual file driver, less its locks. `H5Pset_file_locking` would not do: some versions lack
/// it, and `HDF5_USE_FILE_LOCKING` overrides it. Nor is the environment ours to change.
hid_t driver_without_locks() {
  static hid_t driver = H5I_INVALID_HID;
  // A program that uses HDF5 itself may have closed the library since.
  if (H5Iget_type(driver) == H5I_VFL) return driver;
  const Handle list(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_fapl_sec2(list));
  // Only an open file shows its driver's table of functions.
  H5FD_t* any_file = H5FDopen("/dev/null", H5F_ACC_RDONLY, list, HADDR_UNDEF);
  if (any_file == nullptr) fail();
  H5FD_class_t functions = *any_file->cls;
  check(H5FDclose(any_file));
  functions.lock = nullptr;
  functions.unlock = nullptr;
  functions.terminate = nullptr;
  return driver = check(H5FDregister(&functions));
}

}  // namespace

Session::Session() : lock_(library_mutex) {
  // HDF5 1.10 crashes in its exit handler if a file could not be closed, as on a full disk.
  static const herr_t no_exit_handler [[maybe_unused]] = H5dont_atexit();
  H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Session::~Session() { H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_); }

void fail() {
  std::string cause = "HDF5 gives no cause";
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
  // The system's own message lies among a dozen other fields.
  if (const auto at = cause.find("errno = "); at != std::string::npos) {
    cause = std::strerror(std::atoi(cause.c_str() + at + std::strlen("errno = ")));
  }
  throw Failure(cause.substr(0, cause.find('\n')));
}

Handle access_list() {
  Handle list(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18));
  check(H5Pset_driver(list, driver_without_locks(), nullptr));
  return list;
}

hid_t type_of(Type type) {
  switch (type) {
    case Type::uint8: return H5T_NATIVE_UINT8;
    case Type::uint32: return H5T_NATIVE_UINT32;
    case Type::float64: break;
  }
  return H5T_NATIVE_DOUBLE;
}

Handle text_type(std::size_t size) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, size));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  if (size != H5T_VARIABLE) check(H5Tset_strpad(type, H5T_STR_NULLPAD));
  return type;
}

Handle space_of(const std::vector<std::int64_t>& shape) {
  if (shape.empty()) return Handle(H5Screate(H5S_SCALAR));
  const std::vector<hsize_t> sizes(shape.begin(), shape.end());
  return Handle(H5Screate_simple(sizes.size(), sizes.data(), nullptr));
}

std::vector<std::int64_t> shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> sizes(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, sizes.data(), nullptr));
  return {sizes.begin(), sizes.end()};
}

void write_attribute(hid_t object, const char* name, hid_t type, const void* values,
                     const std::vector<std::int64_t>& shape) {
  const Handle attribute(H5Acreate2(object, name, type, space_of(shape), H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, values));
}

void write_string(hid_t object, const char* name, const std::string& text) {
  const char* characters = text.c_str();
  write_attribute(object, name, text_type(H5T_VARIABLE), static_cast<const void*>(&characters));
}

void write_characters(hid_t object, const char* name, const std::string& text) {
  if (!text.empty()) write_attribute(object, name, text_type(text.size()), text.data());
}

std::string read_text(hid_t object, const char* name) {
  if (check(H5Aexists(object, name)) == 0) return {};
  const Handle attribute = open_scalar(object, name);
  const Handle type(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING) return {};
  if (check(H5Tis_variable_str(type)) > 0) {
    char* text = nullptr;
    check(H5Aread(attribute, type, static_cast<void*>(&text)));
    return take(text);
  }
  std::string text(H5Tget_size(type), '\0');
  check(H5Aread(attribute, type, text.data()));
  return text.substr(0, text.find('\0'));
}

std::int64_t read_integer(hid_t object, const char* name) {
  std::int64_t value = 0;
  check(H5Aread(open_scalar(object, name), H5T_NATIVE_INT64, &value));
  return value;
}

Names read_names(hid_t dataset) {
  std::vector<char*> texts(shape_of(dataset).at(0));
  if (texts.empty()) return {};
  check(H5Dread(dataset, text_type(H5T_VARIABLE), H5S_ALL, H5S_ALL, H5P_DEFAULT,
                static_cast<void*>(texts.data())));
  Names names;
  for (char* text : texts) names.push_back(take(text));
  return names;
}

Names members(hid_t group) {
  Names names;
  if (H5Literate(group, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, collect_name, &names) < 0) {
    names.clear();
    check(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name, &names));
  }
  return names;
}

}  // namespace episweep::store::hdf5
