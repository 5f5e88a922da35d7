#include "support/parallel.hpp"

#include <omp.h>

namespace episweep::inline support {

void Workers::for_each(std::int64_t count, const std::function<void(std::int64_t)>& task) const {
  const auto run = [&](std::int64_t i) {
    throw_if_stopped(stop);
    task(i);
  };
  if (threads == 1 || count < 2 || omp_in_parallel()) {
    for (std::int64_t i = 0; i < count; ++i) run(i);
    return;
  }
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (std::int64_t i = 0; i < count; ++i) {
    try {
      if (!failed) run(i);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace episweep::inline support
