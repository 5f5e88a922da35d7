#include "support/descriptor.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <utility>
#include <vector>

#include "episweep/error.hpp"

namespace episweep::inline support {

Descriptor::Descriptor(const std::filesystem::path& path, int flags, std::string name)
    : name_(std::move(name)) {
  number_ = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (number_ < 0) fail((flags & O_ACCMODE) == O_RDONLY ? "read" : "write");
}

Descriptor::Descriptor(Descriptor&& other) noexcept
    : number_(std::exchange(other.number_, -1)), name_(std::move(other.name_)) {}

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

void Descriptor::read(std::int64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(::pread(number_, bytes.data(), bytes.size(), offset));
    if (count < 0) fail("read");
    if (count == 0) throw Error(fmt::format("'{}' is truncated: its end is missing", name_));
    bytes = bytes.subspan(count);
    offset += count;
  }
}

void Descriptor::write(std::int64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(::pwrite(number_, bytes.data(), bytes.size(), offset));
    if (count < 0) fail("write");
    bytes = bytes.subspan(count);
    offset += count;
  }
}

void Descriptor::copy(std::int64_t offset, const Descriptor& source, std::int64_t from,
                      std::int64_t size) {
  // Within the kernel, or on the file server, where that works. It advances the offsets.
  while (size > 0) {
    const ssize_t count = ::copy_file_range(source.number_, &from, number_, &offset, size, 0);
    if (count <= 0) break;
    size -= count;
  }
  constexpr std::int64_t at_a_time = 1 << 20;  // Large enough to hide the cost of a system call.
  std::vector<std::byte> buffer;
  for (std::int64_t done = 0; done < size; done += at_a_time) {
    buffer.resize(std::min(at_a_time, size - done));
    source.read(from + done, buffer);
    write(offset + done, buffer);
  }
}

void Descriptor::reserve() {
  // posix_fallocate is avoided, since it writes to every block where fallocate is not supported.
  const bool failed = TEMP_FAILURE_RETRY(::fallocate(number_, 0, 0, size())) != 0;
  if (failed && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)) fail("write");
}

void Descriptor::sync() {
  if (TEMP_FAILURE_RETRY(::fdatasync(number_)) != 0 && errno != EINVAL) fail("write");
}

std::int64_t Descriptor::size() const {
  struct stat status = {};
  if (::fstat(number_, &status) != 0) fail("read");
  return status.st_size;
}

bool Descriptor::is_at(const std::filesystem::path& path) const {
  struct stat open = {}, named = {};
  return ::fstat(number_, &open) == 0 && ::stat(path.c_str(), &named) == 0 &&
         open.st_dev == named.st_dev && open.st_ino == named.st_ino;
}

void Descriptor::fail(const char* verb) const {
  throw Error(fmt::format("cannot {} '{}': {}", verb, name_, std::strerror(errno)));
}

}  // namespace episweep::inline support
