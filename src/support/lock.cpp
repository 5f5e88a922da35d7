#include "support/lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <condition_variable>
#include <csignal>
#include <sstream>

#include "episweep/error.hpp"
#include "support/files.hpp"

namespace episweep::inline support {
namespace {

/// A holder may miss several heartbeats, as on a busy file server, before it counts as dead.
constexpr std::chrono::seconds heartbeat_period{5};
constexpr std::chrono::seconds heartbeat_timeout{30};

struct Holder {
  std::string host;
  pid_t process = 0;
};

Holder this_process() {
  std::array<char, 256> host = {};
  ::gethostname(host.data(), host.size() - 1);
  return {host.data(), ::getpid()};
}

std::optional<Holder> read_holder(const Descriptor& marker) {
  constexpr std::int64_t max_bytes = 512;  // Enough for a process id and any host name.
  std::string text(std::min<std::int64_t>(marker.size(), max_bytes), ' ');
  marker.read(0, std::as_writable_bytes(std::span(text)));
  Holder holder;
  if (std::istringstream(text) >> holder.process >> holder.host) return holder;
  return std::nullopt;
}

void write_holder(Descriptor& marker) {
  const Holder holder = this_process();
  const std::string text = fmt::format("{} {}\n", holder.process, holder.host);
  marker.write(0, std::as_bytes(std::span(text)));
}

bool seems_alive(const Holder& holder, const Descriptor& marker) {
  if (holder.host == this_process().host && ::kill(holder.process, 0) != 0 && errno == ESRCH) {
    return false;
  }
  struct stat status = {};
  return ::fstat(marker.number(), &status) == 0 &&
         std::time(nullptr) - status.st_mtime < heartbeat_timeout.count();
}

void send_heartbeats(const std::stop_token& stop, int marker) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  while (!never.wait_for(lock, stop, heartbeat_period, [&] { return stop.stop_requested(); })) {
    ::futimens(marker, nullptr);
  }
}

[[noreturn]] void refuse_second_writer(const std::filesystem::path& path,
                                       const std::optional<Holder>& holder,
                                       const char* advice = "") {
  throw Locked(fmt::format(
      "'{}' is being written by another process{}{}", path.string(),
      holder ? fmt::format(" (number {} on {})", holder->process, holder->host) : "", advice));
}

}  // namespace

WriteLock::WriteLock(const std::filesystem::path& path) : marker_(hidden_sibling(path, "lock")) {
  bool locked = false;
  // The last holder may remove the marker between our opening and our locking it.
  do {
    descriptor_.emplace(marker_, O_RDWR | O_CREAT | O_NOFOLLOW, path.string());
    locked = ::flock(descriptor_->number(), LOCK_EX | LOCK_NB) == 0;
    if (!locked && errno == EWOULDBLOCK) refuse_second_writer(path, read_holder(*descriptor_));
  } while (!descriptor_->is_at(marker_));

  // A lock that was granted may hold on this node alone, as with Lustre's `localflock`.
  const std::optional<Holder> holder = read_holder(*descriptor_);
  const bool proven_dead = holder && locked && holder->host == this_process().host;
  if (holder && !proven_dead && seems_alive(*holder, *descriptor_)) {
    refuse_second_writer(path, holder, "; if that was killed, try again in half a minute");
  }
  try {
    write_holder(*descriptor_);
  } catch (const Error&) {
    // A run has its space set aside, so with a real lock it may be resumed on a full disk.
    if (!locked) {
      ::unlink(marker_.c_str());
      throw;
    }
  }
  // On NFS other nodes see the holder only once it has reached the server.
  if (!locked) descriptor_->sync();
  heartbeat_ = std::jthread(send_heartbeats, descriptor_->number());
}

WriteLock::~WriteLock() {
  if (descriptor_->is_at(marker_)) ::unlink(marker_.c_str());
}

}  // namespace episweep::inline support
