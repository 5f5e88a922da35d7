// The part of HDF5's C API that the result file needs. Handles close themselves, and failures
// throw. Only the store's own sources include this.
#pragma once

#include <hdf5.h>

#include <mutex>
#include <optional>
#include <stdexcept>
#include <utility>

#include "store/layout.hpp"

namespace episweep::store::hdf5 {

/// `what()` is the innermost cause, without the name of the file.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Held around all calls: the library is seldom built for threads, and would print its errors.
class Session {
 public:
  Session();
  Session(const Session&) = delete;
  ~Session();

 private:
  std::scoped_lock<std::mutex> lock_;
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

[[noreturn]] void fail();

template <class Result>
Result check(Result result) {
  if (result < 0) fail();
  return result;
}

class Handle {
 public:
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }
  /// For a file, whose last writes can fail as it closes.
  void close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_;
};

/// File access in the 1.8 format and without locks, which many cluster file systems lack.
Handle access_list();

hid_t type_of(Type type);
/// UTF-8 text of a fixed size, or of `H5T_VARIABLE`.
Handle text_type(std::size_t size);
/// A scalar if `shape` is empty.
Handle space_of(const std::vector<std::int64_t>& shape);
std::vector<std::int64_t> shape_of(hid_t dataset);

void write_attribute(hid_t object, const char* name, hid_t type, const void* values,
                     const std::vector<std::int64_t>& shape = {});
/// Text of variable length, which h5py gives as `str`.
void write_string(hid_t object, const char* name, const std::string& text);
/// Text of fixed length, the only kind that Octave reads. Empty text is left out.
void write_characters(hid_t object, const char* name, const std::string& text);

/// Text of either kind; empty if there is no such attribute.
std::string read_text(hid_t object, const char* name);
std::int64_t read_integer(hid_t object, const char* name);
Names read_names(hid_t dataset);

/// The names in a group, in the order of their creation if that is known.
Names members(hid_t group);

}  // namespace episweep::store::hdf5
