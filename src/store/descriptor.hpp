// An open file of the operating system.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

namespace episweep::store {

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

/// Renames a file so that the new name outlasts a power cut.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

/// Writes a small file so that it is never seen in part.
void replace_text(const std::filesystem::path& path, const std::string& text);

/// `.NAME.suffix` beside `path`, for a file that users need not see.
std::filesystem::path hidden_sibling(const std::filesystem::path& path, const std::string& suffix);

}  // namespace episweep::store
