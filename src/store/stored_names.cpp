#include "store/stored_names.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <memory>
#include <set>
#include <sstream>

#include "episweep/error.hpp"

namespace episweep::store {
namespace {

Names names_along(const std::string& path) {
  Names names;
  for (std::size_t first = 0, end = 0; end < path.size(); first = end + 1) {
    end = std::min(path.find('/', first), path.size());
    names.push_back(path.substr(first, end - first));
  }
  return names;
}

const std::string& changed(const auto& changes, const std::string& name) {
  const auto found = changes.find(name);
  return found == changes.end() ? name : found->second;
}

std::string changed_path(const auto& changes, const std::string& path) {
  if (changes.empty()) return path;
  std::string result;
  for (const std::string& name : names_along(path)) result += "/" + changed(changes, name);
  return result.substr(1);
}

std::string composed(const std::string& name) {
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> text(
      utf8proc_NFC(reinterpret_cast<const utf8proc_uint8_t*>(name.c_str())), std::free);
  return text ? reinterpret_cast<const char*>(text.get()) : name;
}

std::string netcdf_name(const std::string& name) {
  // netCDF's limit is 256 bytes. The rest is room for the underscores that make a name unique.
  constexpr std::size_t longest = 240;
  std::string mended = composed(name);
  // netCDF has a meaning of its own for these.
  if (mended.starts_with("_nc4_")) mended.erase(0, 1);
  if (mended.size() > longest) {
    // The names of an array's elements may differ only in the part that is cut off.
    std::uint32_t digest = 0;
    for (const unsigned char byte : mended) digest = 31 * digest + byte;
    const std::string ending = fmt::format("~{:08x}", digest);
    std::size_t end = longest - ending.size();
    while ((mended[end] & 0xc0) == 0x80) --end;  // Not within a character.
    mended = mended.substr(0, end) + ending;
  }
  return mended;
}

[[noreturn]] void refuse_dimension(const std::string& name) {
  throw InputError(fmt::format(
      "the dimension '{0}' has the name of another part of the result file; choose another name, "
      "such as {0}_",
      name));
}

}  // namespace

StoredNames::StoredNames(const Layout& layout) {
  std::set<std::string> axes, members;
  for (const Axis& axis : layout.axes) {
    if (!axes.insert(axis.name).second) refuse_dimension(axis.name);
  }
  for (const Dataset& dataset : layout.datasets) {
    const Names names = names_along(dataset.path);
    if (axes.contains(names.front())) refuse_dimension(names.front());
    members.insert(names.begin(), names.end());
  }

  // A name that can stay as it is never gives way to one that has to change.
  std::set<std::string> taken = members;
  taken.insert(axes.begin(), axes.end());
  const auto choose = [&](const std::string& name, bool is_in_use, Changes& changes) {
    std::string stored = netcdf_name(name);
    if (stored == name && !is_in_use) return;
    while (!taken.insert(stored).second) stored += '_';
    changes.emplace(name, stored);
  };
  for (const std::string& name : axes) choose(name, false, axes_);
  for (const std::string& name : members) choose(name, axes.contains(name), members_);
}

const std::string& StoredNames::axis(const std::string& name) const { return changed(axes_, name); }

std::string StoredNames::path(const std::string& path) const {
  return changed_path(members_, path);
}

std::string StoredNames::table() const {
  std::string lines;
  for (const Changes* changes : {&axes_, &members_}) {
    for (const auto& [name, stored] : *changes)
      lines += fmt::format("{}{}\t{}", lines.empty() ? "" : "\n", stored, name);
  }
  return lines;
}

StudyNames::StudyNames(const std::string& table) {
  std::istringstream lines(table);
  for (std::string stored, name; std::getline(lines, stored, '\t') && std::getline(lines, name);)
    changes_.emplace(stored, name);
}

std::string StudyNames::path(const std::string& stored) const {
  return changed_path(changes_, stored);
}

}  // namespace episweep::store
