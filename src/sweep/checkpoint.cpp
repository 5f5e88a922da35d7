#include "sweep/checkpoint.hpp"

#include <algorithm>
#include <utility>

#include "sweep/contents.hpp"

namespace episweep::sweep {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr Seconds first_pause{0.02}, longest_pause{0.5};
constexpr double least_backlog = 32e6;

}  // namespace

Checkpoint::Checkpoint(store::File& file)
    : file_(file),
      bytes_per_sample_(bytes_per_sample(file.layout())),
      most_bytes_(least_backlog),
      thread_([this](const std::stop_token& stop) { keep_saving(stop); }) {}

void Checkpoint::add(Range rows, std::vector<std::uint8_t> statuses) {
  std::unique_lock lock(mutex_);
  waiting_.push_back({rows, std::move(statuses)});
  waiting_bytes_ += rows.count * bytes_per_sample_;
  if (waiting_bytes_ >= least_backlog) changed_.notify_all();
  changed_.wait(lock, [&] { return waiting_bytes_ < most_bytes_ || failure_; });
  if (failure_) std::rethrow_exception(failure_);
}

void Checkpoint::finish() {
  thread_.request_stop();
  thread_.join();
  if (failure_) std::rethrow_exception(failure_);
  save(std::exchange(waiting_, {}));
}

void Checkpoint::keep_saving(const std::stop_token& stop) try {
  // Short pauses at first, so that a short sweep has little left to sync at its end.
  for (Seconds pause = first_pause;; pause = std::min(1.25 * pause, longest_pause)) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, stop, pause, [&] { return waiting_bytes_ >= least_backlog; });
    if (stop.stop_requested()) return;
    const std::vector<Entry> entries = std::exchange(waiting_, {});
    const double bytes = std::exchange(waiting_bytes_, 0);
    changed_.notify_all();
    lock.unlock();

    const auto start = std::chrono::steady_clock::now();
    save(entries);
    const Seconds took = std::chrono::steady_clock::now() - start;
    lock.lock();
    most_bytes_ = std::max(least_backlog, bytes * (longest_pause / std::max(took, first_pause)));
  }
} catch (...) {
  const std::scoped_lock lock(mutex_);
  failure_ = std::current_exception();
  changed_.notify_all();
}

void Checkpoint::save(const std::vector<Entry>& entries) {
  if (entries.empty()) return;
  file_.sync();
  for (const auto& [rows, statuses] : entries) {
    file_.write("status", {{0, std::ssize(statuses) / rows.count}, rows}, statuses);
  }
}

}  // namespace episweep::sweep
