#include "support/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>

#include "episweep/error.hpp"
#include "support/descriptor.hpp"

namespace episweep::inline support {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

fs::path hidden_sibling(const fs::path& path, const std::string& suffix) {
  return path.parent_path() / fmt::format(".{}.{}", path.filename().string(), suffix);
}

fs::path usable_path(fs::path path) {
  constexpr int most_links = 40;  // As many as Linux follows.
  std::error_code cause;
  for (int links = 0; links < most_links && fs::is_symlink(path, cause); ++links) {
    path = path.parent_path() / fs::read_symlink(path);
  }
  const fs::file_status status = fs::status(path, cause);
  if (!path.has_filename() || (fs::exists(status) && !fs::is_regular_file(status))) {
    throw InputError(fmt::format("cannot write '{}': it is {}", path.string(),
                                 fs::is_other(status) ? "not a regular file" : "a folder"));
  }
  if (!fs::status_known(status)) {
    throw Error(fmt::format("cannot write '{}': {}", path.string(), cause.message()));
  }
  if (!fs::is_directory(folder_of(path), cause)) {
    throw Error(fmt::format("cannot write '{}': there is no folder '{}'", path.string(),
                            folder_of(path).string()));
  }
  return path;
}

fs::path new_file_path(const fs::path& path, bool force) {
  fs::path usable = usable_path(path);
  if (fs::exists(usable) && !force) {
    throw InputError(fmt::format("'{}' exists; --force replaces it", path.string()));
  }
  return usable;
}

void require_distinct(const fs::path& output, const fs::path& input) {
  if (std::error_code absent; fs::equivalent(output, input, absent)) {
    throw InputError(
        fmt::format("cannot write '{}': it is the command's own input", output.string()));
  }
}

void rename_durably(const fs::path& from, const fs::path& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0) {
    throw Error(fmt::format("cannot write '{}': {}", to.string(), std::strerror(errno)));
  }
  // Some file systems cannot sync a folder, and then there is nothing more to be done.
  const int folder = ::open(fs::absolute(to).parent_path().c_str(), O_RDONLY);
  if (folder < 0) return;
  ::fsync(folder);
  ::close(folder);
}

void replace_text(const fs::path& path, const std::string& text) {
  const fs::path draft = hidden_sibling(path, "new");
  Descriptor file(draft, O_WRONLY | O_CREAT | O_TRUNC, path.string());
  file.write(0, std::as_bytes(std::span(text)));
  file.sync();
  rename_durably(draft, path);
}

}  // namespace episweep::inline support
