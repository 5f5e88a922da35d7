// Writes files so that nothing is lost, and no reader sees a partly written file.
#pragma once

#include <filesystem>
#include <string>

namespace episweep::inline support {

/// `.` for a path that names none.
std::filesystem::path folder_of(const std::filesystem::path& path);

/// `.NAME.suffix` beside `path`, for a file that users need not see.
std::filesystem::path hidden_sibling(const std::filesystem::path& path, const std::string& suffix);

/// Throws unless `path` can name a file to write. A link is followed, so that it survives a
/// replacement and shares its target's lock.
std::filesystem::path usable_path(std::filesystem::path path);

/// The same, but an existing file is refused too, unless `force` is set.
std::filesystem::path new_file_path(const std::filesystem::path& path, bool force);

/// Throws `InputError` if `output` is the file `input`, which not even `force` may replace.
void require_distinct(const std::filesystem::path& output, const std::filesystem::path& input);

/// Renames a file so that the new name survives a power cut.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

/// Writes a small file in one step.
void replace_text(const std::filesystem::path& path, const std::string& text);

}  // namespace episweep::inline support
