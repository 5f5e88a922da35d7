#include "store/layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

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

DatasetList::DatasetList(std::vector<Dataset> datasets) {
  for (Dataset& dataset : datasets) push_back(std::move(dataset));
}

void DatasetList::push_back(Dataset dataset) {
  places_.emplace(dataset.path, datasets_.size());
  // Each name along the path is entered in its group, up to a group that was there before.
  for (std::string path = dataset.path; !path.empty();) {
    const std::size_t slash = path.rfind('/');
    const std::string group = slash == path.npos ? "" : path.substr(0, slash);
    const auto [entry, is_new] = groups_.try_emplace(group);
    entry->second.push_back(slash == path.npos ? path : path.substr(slash + 1));
    path = is_new ? group : "";
  }
  datasets_.push_back(std::move(dataset));
}

const Dataset* DatasetList::find(const std::string& path) const {
  const auto found = places_.find(path);
  return found == places_.end() ? nullptr : &datasets_[found->second];
}

Names DatasetList::members(const std::string& group) const {
  const auto found = groups_.find(group);
  return found == groups_.end() ? Names() : found->second;
}

const Axis* Layout::find_axis(const std::string& name) const {
  const auto found = std::ranges::find(axes, name, &Axis::name);
  return found == axes.end() ? nullptr : &*found;
}

std::span<const std::string> Dataset::strata() const {
  constexpr std::array<std::string_view, 7> others = {"scenario", "sample",    "time",    "input",
                                                      "input_2",  "parameter", "quantile"};
  return {std::ranges::find_if(
              axes, [&](const std::string& axis) { return std::ranges::count(others, axis) == 0; }),
          axes.end()};
}

const Dataset* Layout::find(const std::string& path) const {
  if (const Dataset* found = datasets.find(path)) return found;
  const std::size_t open = path.find('['), close = path.rfind(']');
  if (open == path.npos || close == path.npos || close < open) return nullptr;
  const Dataset* whole = find(path.substr(0, open) + path.substr(close + 1));
  return whole != nullptr && !whole->strata().empty() ? whole : nullptr;
}

Names Layout::labels(const std::string& axis) const {
  Names all = names(axis);
  for (const double value : values(axis)) all.push_back(std::to_string(std::llround(value)));
  const Range counted = labels_of<Range>(find_axis(axis));
  for (std::int64_t i = counted.first; i < counted.end(); ++i) all.push_back(std::to_string(i));
  return all;
}

Names Layout::elements(const Dataset& dataset) const {
  Names all{dataset.path.substr(dataset.path.find('/') + 1)};
  for (const std::string& axis : dataset.strata()) {
    const Names own = labels(axis);
    for (const std::string& start : std::exchange(all, {})) {
      for (const std::string& label : own)
        all.push_back(start + (&axis == &dataset.strata().front() ? "[" : ",") + label +
                      (&axis == &dataset.axes.back() ? "]" : ""));
    }
  }
  return all;
}

Names Layout::elements(const std::string& group) const {
  Names all;
  for (const Dataset& dataset : datasets) {
    if (dataset.path.starts_with(group + "/"))
      std::ranges::move(elements(dataset), std::back_inserter(all));
  }
  return all;
}

Names Layout::names(const std::string& axis) const { return labels_of<Names>(find_axis(axis)); }

std::vector<double> Layout::values(const std::string& axis) const {
  return labels_of<std::vector<double>>(find_axis(axis));
}

Range Layout::samples() const { return labels_of<Range>(find_axis("sample")); }

Names Layout::members(const std::string& group) const { return datasets.members(group); }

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
