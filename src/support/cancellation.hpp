// Work that can be cancelled takes a pointer to a flag, which may be null.
#pragma once

#include <atomic>

#include "episweep/error.hpp"

namespace episweep::inline support {

inline void throw_if_stopped(const std::atomic<bool>* stop) {
  if (stop != nullptr && *stop) throw Stopped();
}

}  // namespace episweep::inline support
