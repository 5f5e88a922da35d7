#include "episweep/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "episweep/error.hpp"
#include "store/file.hpp"
#include "support/spelling.hpp"

namespace episweep {
namespace {

template <class T>
std::vector<double> read_as_doubles(const store::File& file, const std::string& dataset,
                                    const store::Box& box) {
  const std::vector<T> values = file.read<T>(dataset, box);
  return {values.begin(), values.end()};
}

std::vector<double> read_any(const store::File& file, const store::Dataset& dataset,
                             const store::Box& box) {
  switch (dataset.type) {
    case store::Type::uint8: return read_as_doubles<std::uint8_t>(file, dataset.path, box);
    case store::Type::uint32: return read_as_doubles<std::uint32_t>(file, dataset.path, box);
    case store::Type::float64: break;
  }
  return file.read(dataset.path, box);
}

const store::Axis& axis_of(const store::File& file, const std::string& name, bool of_names) {
  const store::Axis* axis = file.layout().find_axis(name);
  if (!axis || std::holds_alternative<store::Names>(axis->labels) != of_names) {
    throw InputError(fmt::format("'{}' has no axis of {} called '{}'", file.path().string(),
                                 of_names ? "names" : "numbers", name));
  }
  return *axis;
}

}  // namespace

Results Results::open(const std::filesystem::path& file) {
  Results results;
  results.file_ = std::make_shared<const store::File>(store::File::open(file));
  return results;
}

bool Results::complete() const { return file_->complete(); }

Study Results::study() const { return Study::parse(file_->layout().header.study); }

std::vector<std::string> Results::datasets() const {
  std::vector<std::string> paths;
  for (const store::Dataset& dataset : file_->layout().datasets) paths.push_back(dataset.path);
  return paths;
}

std::vector<std::string> Results::names(const std::string& axis) const {
  return std::get<store::Names>(axis_of(*file_, axis, true).labels);
}

std::vector<double> Results::coordinates(const std::string& axis) const {
  const auto& labels = axis_of(*file_, axis, false).labels;
  const auto* range = std::get_if<Range>(&labels);
  if (!range) return std::get<std::vector<double>>(labels);
  std::vector<double> numbers(range->count);
  std::iota(numbers.begin(), numbers.end(), static_cast<double>(range->first));
  return numbers;
}

Array Results::read(const std::string& dataset, std::int64_t first, std::int64_t count) const {
  const std::string path = dataset.starts_with('/') ? dataset.substr(1) : dataset;
  const store::Dataset* found = file_->layout().find(path);
  if (!found) {
    const std::string hint = did_you_mean(path, datasets());
    throw InputError(fmt::format("'{}' has no dataset '{}'{}{}", file_->path().string(), path,
                                 hint.empty() ? "" : "; ", hint));
  }
  Array array{.axes = found->axes, .shape = file_->layout().shape(*found)};
  store::Box box;
  for (std::size_t i = 0; i < array.axes.size(); ++i) {
    std::int64_t& size = array.shape[i];
    const bool partial = array.axes[i] == "sample";
    if (partial && (first < 0 || first > size || count < 0)) {
      throw InputError(
          fmt::format("cannot read {} samples from place {} of {}", count, first, size));
    }
    if (partial) size = std::min(count, size - first);
    box.push_back({partial ? first : 0, size});
  }
  array.values = read_any(*file_, *found, box);
  return array;
}

}  // namespace episweep
