#include "store/layout.hpp"

#include <algorithm>
#include <unordered_set>

namespace episweep::store {
namespace {

template <class Labels>
Labels labels_of(const Axis* axis) {
  const Labels* labels = axis ? std::get_if<Labels>(&axis->labels) : nullptr;
  return labels ? *labels : Labels{};
}

}  // namespace

std::int64_t Axis::size() const {
  if (const auto* names = std::get_if<Names>(&labels)) return std::ssize(*names);
  if (const auto* range = std::get_if<Range>(&labels)) return range->count;
  return std::ssize(std::get<std::vector<double>>(labels));
}

bool Dataset::per_sample() const { return std::ranges::count(axes, "sample") > 0; }

const Axis* Layout::find_axis(const std::string& name) const {
  const auto found = std::ranges::find(axes, name, &Axis::name);
  return found == axes.end() ? nullptr : &*found;
}

const Dataset* Layout::find(const std::string& path) const {
  const auto found = std::ranges::find(datasets, path, &Dataset::path);
  return found == datasets.end() ? nullptr : &*found;
}

Names Layout::names(const std::string& axis) const { return labels_of<Names>(find_axis(axis)); }

std::vector<double> Layout::values(const std::string& axis) const {
  return labels_of<std::vector<double>>(find_axis(axis));
}

Range Layout::samples() const { return labels_of<Range>(find_axis("sample")); }

Names Layout::members(const std::string& group) const {
  const std::string prefix = group.empty() ? "" : group + "/";
  Names found;
  std::unordered_set<std::string> seen;
  for (const Dataset& dataset : datasets) {
    if (!dataset.path.starts_with(prefix)) continue;
    const std::string rest = dataset.path.substr(prefix.size());
    std::string name = rest.substr(0, rest.find('/'));
    if (seen.insert(name).second) found.push_back(std::move(name));
  }
  return found;
}

std::vector<std::int64_t> Layout::shape(const Dataset& dataset) const {
  std::vector<std::int64_t> sizes;
  sizes.reserve(dataset.axes.size());
  for (const std::string& name : dataset.axes) sizes.push_back(find_axis(name)->size());
  return sizes;
}

double Layout::bytes() const {
  constexpr double per_object = 1024;  // About the size of an HDF5 object's metadata.
  constexpr int fixed_objects = 8;     // An allowance for the superblock and the groups.
  double total = fixed_objects * per_object + header.study.size();
  for (const Axis& axis : axes) total += per_object + 8.0 * axis.size();
  for (const Dataset& dataset : datasets) {
    double size = size_of(dataset.type);
    for (const std::int64_t length : shape(dataset)) size *= length;
    total += per_object + size;
  }
  return total;
}

int size_of(Type type) {
  switch (type) {
    case Type::uint8: return 1;
    case Type::uint32: return 4;
    case Type::float64: break;
  }
  return 8;
}

std::int64_t bytes_per_sample(const Layout& layout) {
  std::int64_t total = 0;
  for (const Dataset& dataset : layout.datasets) {
    if (!dataset.per_sample()) continue;
    std::int64_t bytes = size_of(dataset.type);
    for (const std::string& axis : dataset.axes) {
      if (axis != "sample") bytes *= layout.find_axis(axis)->size();
    }
    total += bytes;
  }
  return total;
}

}  // namespace episweep::store
