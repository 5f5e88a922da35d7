#pragma once

#include <functional>
#include <memory>
#include <mutex>

namespace episweep::inline support {

/// A value that is made when some thread first asks for it. Most studies never need the code for
/// the hard cases, and should not wait for it to compile.
template <class T>
class Lazy {
 public:
  explicit Lazy(std::function<T()> make) : make_(std::move(make)) {}

  const T& operator*() const {
    const std::scoped_lock lock(mutex_);
    if (!value_) value_.reset(new T(make_()));  // NOLINT(modernize-make-unique): T need not move.
    return *value_;
  }
  const T* operator->() const { return &**this; }

 private:
  std::function<T()> make_;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<const T> value_;
};

}  // namespace episweep::inline support
