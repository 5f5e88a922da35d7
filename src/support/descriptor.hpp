// An open file of the operating system.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

namespace episweep::inline support {

/// Failures throw `Error`, with the file's name and the system's cause.
class Descriptor {
 public:
  /// `flags` are those of open(2). Messages call the file `name`.
  Descriptor(const std::filesystem::path& path, int flags, std::string name);
  Descriptor(Descriptor&& other) noexcept;
  ~Descriptor();

  void read(std::int64_t offset, std::span<std::byte> bytes) const;
  void write(std::int64_t offset, std::span<const std::byte> bytes);
  void copy(std::int64_t offset, const Descriptor& source, std::int64_t from, std::int64_t size);

  /// Claims disk space for the whole file where the file system can, so that no later write fails.
  void reserve();
  void sync();

  std::int64_t size() const;
  /// Whether `path` still leads to this file.
  bool is_at(const std::filesystem::path& path) const;
  int number() const { return number_; }

 private:
  [[noreturn]] void fail(const char* verb) const;
  int number_;
  std::string name_;
};

}  // namespace episweep::inline support
