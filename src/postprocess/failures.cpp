// How many runs failed, why, and where in the inputs' ranges.
#include <algorithm>

#include "postprocess/summary.hpp"
#include "solve/outcome.hpp"

namespace episweep::postprocess {
namespace {

/// Every `stride`-th of the rows that it is given, with a stride that keeps them few.
class ThinnedRows {
 public:
  void add(std::int64_t row) {
    if (seen_++ % stride_ != 0) return;
    rows_.push_back({row, 1});
    constexpr std::size_t most_rows = 2000;  // Each is a read of its own.
    if (rows_.size() < most_rows) return;
    for (std::size_t i = 0; i < rows_.size() / 2; ++i) rows_[i] = rows_[2 * i];
    rows_.resize(rows_.size() / 2);
    stride_ *= 2;
  }
  const std::vector<Range>& rows() const { return rows_; }

 private:
  std::vector<Range> rows_;
  std::int64_t seen_ = 0;
  std::int64_t stride_ = 1;
};

std::vector<double> sorted_input(const store::File& file, const std::string& input,
                                 const std::vector<Range>& rows) {
  std::vector<double> values;
  for (const Range& range : rows) {
    std::ranges::copy_if(file.read("inputs/" + input, {range}), std::back_inserter(values),
                         [](double value) { return std::isfinite(value); });
  }
  std::ranges::sort(values);
  return values;
}

double kolmogorov_distance(const std::vector<double>& few, const std::vector<double>& many) {
  const auto share = [](const std::vector<double>& sorted, auto place) {
    return static_cast<double>(place - sorted.begin()) / static_cast<double>(sorted.size());
  };
  double distance = 0;
  for (const double value : few) {
    const auto in_few = std::ranges::equal_range(few, value);
    const auto in_many = std::ranges::equal_range(many, value);
    distance = std::max({distance, share(few, in_few.end()) - share(many, in_many.end()),
                         share(many, in_many.begin()) - share(few, in_few.begin())});
  }
  return distance;
}

std::array<double, 2> central_range(const std::vector<double>& sorted) {
  const std::size_t tail = sorted.size() / 40;
  return {sorted[tail], sorted[sorted.size() - 1 - tail]};
}

std::vector<FailureRegion> failure_regions(const store::File& file,
                                           const std::vector<Range>& failed_rows) {
  const std::vector<Range> all_rows = scattered_rows(file.layout().samples().count);
  const store::Names inputs = file.layout().elements("inputs");
  std::multimap<double, FailureRegion, std::greater<>> found;
  for (int input = 0; input < std::ssize(inputs); ++input) {
    const std::vector<double> failed = sorted_input(file, inputs[input], failed_rows);
    const std::vector<double> all = sorted_input(file, inputs[input], all_rows);
    if (failed.empty() || all.empty()) continue;
    constexpr double critical_value = 1.63;  // Of Kolmogorov's test, at the 1% level.
    constexpr double least_distance = 0.05;  // A smaller one is of no help, however certain.
    const double distance = kolmogorov_distance(failed, all);
    if (distance * std::sqrt(failed.size()) > critical_value && distance > least_distance) {
      found.emplace(distance,
                    FailureRegion{inputs[input], central_range(failed), central_range(all)});
    }
  }
  std::vector<FailureRegion> regions;
  for (const auto& [distance, region] : found) regions.push_back(region);
  return regions;
}

}  // namespace

void gather_failures(const store::File& file, int scenario, ScenarioSummary& summary) {
  constexpr std::int64_t piece = 1 << 20;
  const Range samples = file.layout().samples();
  Failures& failures = summary.failures;
  ThinnedRows failed;
  for (std::int64_t row = 0; row < samples.count;) {
    const Range rows{row, std::min(piece, samples.count - row)};
    if (file.layout().find(store::regrowth_dataset) != nullptr) {
      summary.regrown += std::ranges::count(
          file.read<std::uint8_t>(store::regrowth_dataset, {{scenario, 1}, rows}), 1);
    }
    for (const std::uint8_t status : file.read<std::uint8_t>("status", {{scenario, 1}, rows})) {
      summary.finished += status != store::not_run;
      if (static_cast<Status>(status) > Status::ok) {
        if (failures.count++ == 0) failures.first_sample = samples.first + row;
        ++failures.by_status[std::min(static_cast<Status>(status), Status::no_r0)];
        failed.add(row);
      }
      ++row;
    }
  }
  if (failures.count > 0) failures.regions = failure_regions(file, failed.rows());
}

}  // namespace episweep::postprocess
