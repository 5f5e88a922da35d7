// Runs the engine's work on a thread of its own, while Python's thread waits without the GIL.
//
// Only Python's main thread can handle Ctrl-C, so it must stay free to look for it. The threads of
// OpenMP also end with the thread that started them. None is left after a call, which matters
// because GNU OpenMP hangs in a forked process whose parent still had some.
#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "episweep/types/run.hpp"

namespace episweep::python {

/// What the work and the waiting thread share.
class Job {
 public:
  std::atomic<bool> stop = false;

  /// For the options of the API.
  std::function<void(const Progress&)> on_progress();
  std::function<void(const std::string&)> on_warning();

  /// Calls `observer(stage, done, total, new_warnings)`, unless it is `None`. It needs the GIL.
  void show_to(nanobind::handle observer);

 private:
  std::mutex mutex_;
  Progress progress_;
  std::vector<std::string> warnings_;
};

/// What happens to the work after Ctrl-C, or after the observer has raised an exception.
enum class Interruption {
  abandon,  ///< It is told to stop, and is left to end by itself if that takes long.
  await,    ///< It has something to save. Only a second Ctrl-C ends the wait.
};

/// The work may outlive the call, so it must own all that it uses, and hold no Python object.
void supervise(std::function<void(Job&)> work, nanobind::handle observer,
               Interruption interruption);

/// The same for work that returns something.
template <class Work>
auto in_background(nanobind::handle observer, Work work,
                   Interruption interruption = Interruption::abandon) {
  const auto result = std::make_shared<std::optional<std::invoke_result_t<Work, Job&>>>();
  supervise([result, work = std::move(work)](Job& job) { result->emplace(work(job)); }, observer,
            interruption);
  return std::move(**result);
}

/// Keeps the process from crashing if it exits while some work is still going on.
void guard_exit();

}  // namespace episweep::python
