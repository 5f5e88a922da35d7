#include "store/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "episweep/error.hpp"
#include "store/elements.hpp"
#include "store/hyperslabs.hpp"
#include "store/metadata.hpp"
#include "support/descriptor.hpp"
#include "support/files.hpp"

namespace episweep::store {
namespace {

namespace fs = std::filesystem;

template <class T>
constexpr Type type_for = sizeof(T) == 1   ? Type::uint8
                          : sizeof(T) == 4 ? Type::uint32
                                           : Type::float64;

/// Hyperslabs that are close together, such as a few columns of a table, are read in one call.
void gather(const Descriptor& file, const Place& place, const Hyperslabs& hyperslabs,
            std::span<std::byte> bytes) {
  // Reading through a gap of two pages costs less than another system call. The window fits in a
  // core's cache.
  constexpr std::int64_t widest_gap = 1 << 13, window_size = 1 << 18;
  const int size = size_of(place.type);
  const std::int64_t length = hyperslabs.length() * size;
  const auto offset_of = [&](std::int64_t i) { return *place.offset + hyperslabs.start(i) * size; };
  const bool close = hyperslabs.count() > 1 && offset_of(1) - offset_of(0) <= widest_gap;
  std::vector<std::byte> window;
  std::int64_t window_offset = 0;
  for (std::int64_t i = 0; i < hyperslabs.count(); ++i) {
    const std::int64_t offset = offset_of(i);
    if (!close) {
      file.read(offset, bytes.subspan(i * length, length));
      continue;
    }
    if (offset + length > window_offset + std::ssize(window)) {
      window_offset = offset;
      window.resize(std::min(window_size, offset_of(hyperslabs.count() - 1) + length - offset));
      file.read(offset, window);
    }
    std::memcpy(&bytes[i * length], &window[offset - window_offset], length);
  }
}

Descriptor open_existing(const fs::path& path, int flags) {
  std::error_code cause;
  const fs::file_status status = fs::status(path, cause);
  if (!fs::is_regular_file(status)) {
    throw InputError(fmt::format("cannot read '{}': {}", path.string(),
                                 cause                      ? cause.message()
                                 : fs::is_directory(status) ? "it is a folder"
                                                            : "it is not a regular file"));
  }
  return {path, flags, path.string()};
}

}  // namespace

struct File::Parts {
  fs::path path;
  Descriptor descriptor;
  Metadata metadata;
  ElementFinder locate{metadata.layout};

  Parts(const fs::path& at, Descriptor opened)
      : path(at), descriptor(std::move(opened)), metadata(read_metadata(at)) {
    check_not_replaced();
  }

  /// HDF5 opens the file by its name, so the name must still be this file's.
  void check_not_replaced() const {
    if (!descriptor.is_at(path)) {
      throw Error(fmt::format("'{}' was removed or replaced while in use", path.string()));
    }
  }

  const Place& place(const std::string& dataset) const {
    const auto found = metadata.places.find(dataset);
    if (found == metadata.places.end()) {
      throw InputError(fmt::format("'{}' has no dataset /{}", path.string(), dataset));
    }
    return found->second;
  }

  const Place& place(const std::string& dataset, Type type) const {
    const Place& found = place(dataset);
    if (found.type != type) {
      throw InputError(fmt::format("/{} in '{}' has another type", dataset, path.string()));
    }
    return found;
  }

  void read(const Place& from, const Hyperslabs& hyperslabs, std::span<std::byte> bytes) const {
    if (std::ssize(bytes) != hyperslabs.elements() * size_of(from.type)) {
      throw std::length_error("the values do not fit their box");
    }
    if (from.offset) return gather(descriptor, from, hyperslabs, bytes);
    read_through_library(path, from, hyperslabs.box(), bytes.data());
  }

  void write(const Place& to, const Box& box, std::span<const std::byte> bytes) {
    const Hyperslabs hyperslabs(to.shape, box);
    const int size = size_of(to.type);
    const std::int64_t length = hyperslabs.length() * size;
    if (std::ssize(bytes) != hyperslabs.count() * length) {
      throw std::length_error("the values do not fit their box");
    }
    for (std::int64_t i = 0; i < hyperslabs.count(); ++i) {
      descriptor.write(*to.offset + hyperslabs.start(i) * size, bytes.subspan(i * length, length));
    }
  }
};

File::File(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}
File::File(File&&) noexcept = default;
File& File::operator=(File&&) noexcept = default;
File::~File() = default;

File File::open(const fs::path& path) {
  return File(std::make_unique<Parts>(path, open_existing(path, O_RDONLY)));
}

File File::open_to_write(const fs::path& path) {
  File file(std::make_unique<Parts>(path, open_existing(path, O_RDWR)));
  for (const auto& [dataset, place] : file.parts_->metadata.places) {
    if (place.offset) continue;
    throw InputError(fmt::format("'{}' cannot be continued: another tool has repacked /{}",
                                 path.string(), dataset));
  }
  return file;
}

File File::create(const fs::path& path, const Layout& layout) {
  const fs::path draft = hidden_sibling(path, "new");
  std::error_code ignored;
  fs::remove(draft, ignored);
  try {
    write_metadata(draft, layout, path.string());
    File file(std::make_unique<Parts>(draft, Descriptor(draft, O_RDWR, path.string())));
    file.parts_->descriptor.reserve();
    file.sync();
    for (const Dataset& dataset : layout.datasets) {
      const bool small = !dataset.per_sample() || dataset.path.starts_with("outputs/");
      if (small && dataset.type == Type::float64) file.blank(dataset.path, {});
    }
    file.move_to(path);
    return file;
  } catch (...) {
    fs::remove(draft, ignored);
    throw;
  }
}

const fs::path& File::path() const { return parts_->path; }
const Layout& File::layout() const { return parts_->metadata.layout; }
bool File::complete() const { return parts_->metadata.complete; }

template <class T>
std::vector<T> File::read(const std::string& path, const Box& part) const {
  const auto [dataset, box] = parts_->locate(path, part);
  const Place& place = parts_->place(dataset, type_for<T>);
  const Hyperslabs hyperslabs(place.shape, box);
  std::vector<T> values(hyperslabs.elements());
  if constexpr (std::is_same_v<T, double>) {
    read_into(dataset, box, values);
  } else {
    parts_->read(place, hyperslabs, std::as_writable_bytes(std::span(values)));
  }
  return values;
}

void File::read_columns(const std::string& dataset, int scenario, Range rows, Range columns,
                        std::span<double> values) const {
  const Place& place = parts_->place(dataset, Type::float64);
  const std::int64_t width = std::accumulate(place.shape.begin() + 2, place.shape.end(),
                                             std::int64_t{1}, std::multiplies());
  if (place.offset) {
    const Hyperslabs hyperslabs({place.shape[0], place.shape[1], width},
                                {{scenario, 1}, rows, columns});
    return parts_->read(place, hyperslabs, std::as_writable_bytes(values));
  }
  const std::vector<double> whole = read(dataset, {{scenario, 1}, rows});
  for (std::int64_t row = 0; row < rows.count; ++row)
    std::copy_n(&whole[row * width + columns.first], columns.count, &values[row * columns.count]);
}

void File::read_into(const std::string& path, const Box& part, std::span<double> values) const {
  const auto [dataset, box] = parts_->locate(path, part);
  const Place& place = parts_->place(dataset, Type::float64);
  const Hyperslabs hyperslabs(place.shape, box);
  // The statuses come first, since a run may be writing: it sets them last.
  std::vector<std::uint8_t> statuses;
  if (!complete() && place.per_sample) {
    const Box& full = hyperslabs.box();
    const bool is_shared = layout().find(dataset)->axes.front() == "sample";
    statuses =
        read<std::uint8_t>("status", is_shared ? Box{{0, 1}, full[0]} : Box{full[0], full[1]});
  }
  parts_->read(place, hyperslabs, std::as_writable_bytes(values));
  const std::size_t per_run = statuses.empty() ? 0 : values.size() / statuses.size();
  for (std::size_t run = 0; run < statuses.size(); ++run) {
    if (statuses[run] == not_run) std::ranges::fill(values.subspan(run * per_run, per_run), NAN);
  }
}

template <class T>
void File::write(const std::string& path, const Box& part, std::span<const T> values) {
  const auto [dataset, box] = parts_->locate(path, part);
  parts_->write(parts_->place(dataset, type_for<T>), box, std::as_bytes(values));
}

void File::copy(const std::string& dataset, const Box& to, const File& source, const Box& from) {
  const Place& here = parts_->place(dataset);
  const Place& there = source.parts_->place(dataset, here.type);
  const Hyperslabs target(here.shape, to), origin(there.shape, from);
  const int size = size_of(here.type);
  if (there.offset && target.count() == 1 && origin.count() == 1 &&
      target.length() == origin.length()) {
    return parts_->descriptor.copy(*here.offset + target.start(0) * size, source.parts_->descriptor,
                                   *there.offset + origin.start(0) * size, origin.length() * size);
  }
  std::vector<std::byte> bytes(origin.elements() * size);
  source.parts_->read(there, origin, bytes);
  parts_->write(here, to, bytes);
}

void File::blank(const std::string& dataset, const Box& box) {
  const Place& place = parts_->place(dataset, Type::float64);
  const Hyperslabs hyperslabs(place.shape, box);
  constexpr std::int64_t values_per_write = 1 << 15;  // Hides the cost of a system call.
  const std::vector<double> blanks(std::min<std::int64_t>(hyperslabs.length(), values_per_write),
                                   NAN);
  for (std::int64_t i = 0; i < hyperslabs.count(); ++i) {
    for (std::int64_t done = 0; done < hyperslabs.length(); done += std::ssize(blanks)) {
      const std::span part(blanks.data(), std::min(std::ssize(blanks), hyperslabs.length() - done));
      parts_->descriptor.write(*place.offset + (hyperslabs.start(i) + done) * sizeof(double),
                               std::as_bytes(part));
    }
  }
}

void File::sync() { parts_->descriptor.sync(); }

void File::mark_complete() {
  sync();
  parts_->check_not_replaced();
  write_complete(path());
  sync();
  parts_->metadata.complete = true;
}

void File::move_to(const fs::path& path) {
  rename_durably(parts_->path, path);
  parts_->path = path;
}

template std::vector<double> File::read(const std::string&, const Box&) const;
template std::vector<std::uint8_t> File::read(const std::string&, const Box&) const;
template std::vector<std::uint32_t> File::read(const std::string&, const Box&) const;
template void File::write(const std::string&, const Box&, std::span<const double>);
template void File::write(const std::string&, const Box&, std::span<const std::uint8_t>);
template void File::write(const std::string&, const Box&, std::span<const std::uint32_t>);

}  // namespace episweep::store
