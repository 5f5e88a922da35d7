#include "python/job.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <future>
#include <thread>
#include <utility>

#include "python/convert.hpp"
#include "support/assert.hpp"

namespace episweep::python {
namespace {

/// Ctrl-C and progress seem immediate at this pace.
constexpr std::chrono::milliseconds poll_interval{50};
/// Half a second is enough for any work that heeds the flag. Compiling does not.
constexpr int polls_before_abandoning = 10;

std::atomic<int> running_jobs = 0;

const char* stage_name(Progress::Stage stage) {
  switch (stage) {
    case Progress::Stage::running: return "running";
    case Progress::Stage::copying: return "copying";
    case Progress::Stage::analysing: return "analysing";
    case Progress::Stage::sampling: return "sampling";
    case Progress::Stage::waiting: return "waiting";
  }
  unreachable();
}

class JobThread {
 public:
  explicit JobThread(std::packaged_task<void()> task) : outcome_(task.get_future()) {
    ++running_jobs;
    thread_ = std::thread([task = std::move(task)]() mutable {
      task();
      --running_jobs;
    });
  }
  ~JobThread() {
    if (thread_.joinable()) thread_.detach();
  }

  /// Waits for one interval, without the GIL.
  bool has_ended() {
    const bool python_was_alive = Py_IsInitialized() != 0;
    const nb::gil_scoped_release release;
    if (outcome_.wait_for(poll_interval) == std::future_status::ready) thread_.join();
    // A daemon thread that asks for the GIL while Python shuts down is killed, in a way that aborts
    // the process when C++ is on its stack.
    while (python_was_alive && Py_IsInitialized() == 0) ::pause();
    return !thread_.joinable();
  }

  void rethrow_failure() { outcome_.get(); }

 private:
  std::future<void> outcome_;
  std::thread thread_;
};

void raise_pending_signals() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

}  // namespace

std::function<void(const Progress&)> Job::on_progress() {
  return [this](const Progress& progress) {
    const std::scoped_lock lock(mutex_);
    progress_ = progress;
  };
}

std::function<void(const std::string&)> Job::on_warning() {
  return [this](const std::string& message) {
    const std::scoped_lock lock(mutex_);
    warnings_.push_back(message);
  };
}

void Job::show_to(nb::handle observer) {
  if (observer.is_none()) return;
  std::unique_lock lock(mutex_);
  const Progress progress = progress_;
  const std::vector<std::string> warnings = std::exchange(warnings_, {});
  lock.unlock();
  observer(stage_name(progress.stage), progress.done, progress.total, to_python(warnings));
}

void supervise(std::function<void(Job&)> work, nb::handle observer, Interruption interruption) {
  const auto job = std::make_shared<Job>();
  JobThread thread(std::packaged_task<void()>([job, work = std::move(work)] { work(*job); }));
  try {
    while (!thread.has_ended()) {
      raise_pending_signals();
      job->show_to(observer);
    }
  } catch (const nb::python_error&) {
    job->stop = true;
    for (int polls = 1; !thread.has_ended(); ++polls) {
      if (interruption == Interruption::abandon && polls == polls_before_abandoning) break;
      raise_pending_signals();
    }
    throw;
  }
  job->show_to(observer);
  thread.rethrow_failure();
}

void guard_exit() {
  // Exit handlers run in reverse order. One that is added as Python ends therefore comes before the
  // destructors of the static objects that the work still uses.
  Py_AtExit([] {
    if (running_jobs == 0) return;
    const auto leave_at_once = [](int status, void*) {
      std::fflush(nullptr);
      ::_exit(status);
    };
    ::on_exit(leave_at_once, nullptr);
  });
}

}  // namespace episweep::python
