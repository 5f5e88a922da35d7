#include "postprocess/estimator.hpp"

#include <algorithm>

#include "postprocess/elementary_effects.hpp"
#include "sample/efast.hpp"
#include "sample/random.hpp"
#include "stats/efast.hpp"
#include "stats/factorial.hpp"
#include "stats/rare_events.hpp"
#include "support/assert.hpp"

namespace episweep::postprocess {
namespace {

using sample::Method;
using RowList = std::vector<std::uint32_t>;

bool is_listed(const sample::Design& design) {
  return design.method == Method::grid || design.method == Method::file;
}

stats::PointLayout point_layout(Method method) {
  switch (method) {
    case Method::grid: return stats::PointLayout::grid;
    case Method::file: return stats::PointLayout::unknown;
    case Method::qmc: return stats::PointLayout::quasi_random;
    case Method::lhs:
    case Method::random:
    case Method::sobol:
    case Method::morris:
    case Method::posterior:
    case Method::efast: return stats::PointLayout::random;
  }
  unreachable();
}

/// Takes out each block that has a value that is not finite. Returns which are left.
std::vector<std::uint8_t> keep_whole_blocks(Response& response, std::int64_t block) {
  std::vector<std::uint8_t> mask(response.size() / block);
  auto kept = response.begin();
  auto first = response.begin();
  for (std::uint8_t& whole : mask) {
    whole = std::all_of(first, first + block, [](double y) { return std::isfinite(y); });
    if (whole) kept = kept == first ? kept + block : std::copy_n(first, block, kept);
    first += block;
  }
  response.erase(kept, response.end());
  return mask;
}

/// Shuffles the rows of a grid or a file, since the jackknife needs them in random order.
template <class T>
std::vector<T> shuffled(const std::vector<T>& values) {
  const sample::Permutation order(std::ssize(values), {0, sample::Use::shuffle});
  std::vector<T> result(values.size());
  for (std::int64_t i = 0; i < std::ssize(values); ++i) result[i] = values[order(i)];
  return result;
}

/// The values at some rising rows of an input, read a window at a time.
void read_rows(const ReadInput& read, int input, std::span<const std::uint32_t> rows,
               std::span<double> values) {
  constexpr std::size_t widest = 1 << 16;
  if (rows.back() - rows.front() + 1 == rows.size()) return read(input, rows.front(), values);
  for (std::size_t i = 0; i < rows.size();) {
    const std::uint32_t first = rows[i];
    std::vector<double> window(std::min<std::size_t>(widest, rows.back() - first + 1));
    read(input, first, window);
    for (; i < rows.size() && rows[i] - first < window.size(); ++i)
      values[i] = window[rows[i] - first];
  }
}

stats::Columns input_columns(const sample::Design& design, const ReadInput& read,
                             const std::vector<std::uint8_t>& mask) {
  RowList rows;
  rows.reserve(mask.size());
  for (std::uint32_t row = 0; row < mask.size(); ++row) {
    if (mask[row]) rows.push_back(row);
  }
  if (is_listed(design)) rows = shuffled(rows);
  const std::int64_t count = std::ssize(rows);
  return {count, static_cast<int>(design.inputs.size()),
          [&design, &read, rows = std::move(rows)](int input, std::int64_t first,
                                                   std::span<double> values) {
            const auto wanted = std::span(rows).subspan(first, values.size());
            if (!is_listed(design)) return read_rows(read, input, wanted, values);
            const sample::ListedColumn column(design, input);
            std::ranges::transform(wanted, values.begin(), [&](auto row) { return column[row]; });
          }};
}

/// Whether the values vary by no more than the solver's error. A few may differ by somewhat more
/// than the checked runs did, but a much larger difference is a rare event.
bool is_within_error(const Response& values, double error) {
  constexpr double widest_range = 30;
  const auto [least, greatest] = std::ranges::minmax(values);
  return error > 0 && greatest - least <= widest_range * error &&
         stats::deviation_of(values) <= error;
}

std::vector<std::int64_t> levels_of(const sample::Design& design) {
  std::vector<std::int64_t> levels;
  for (const sample::Input& input : design.inputs)
    levels.push_back(std::ssize(std::get<sample::Discrete>(input.distribution.family).values));
  return levels;
}

void withhold_intervals(ResponseIndices& result) {
  for (auto& [name, estimates] : result.indices) {
    for (Estimate& estimate : estimates) estimate = {estimate.value};
  }
}

stats::Curves curves_of(const sample::Design& design, const std::vector<std::uint8_t>& mask) {
  const sample::Frequencies frequencies = sample::efast_frequencies(design);
  stats::Curves curves{.inputs = static_cast<int>(design.inputs.size()),
                       .frequency = frequencies.focus,
                       .harmonics = frequencies.harmonics};
  for (int curve = 0; curve < std::ssize(mask); ++curve) {
    if (mask[curve]) curves.focus.push_back(curve % curves.inputs);
  }
  return curves;
}

}  // namespace

bool uses_given_data(const sample::Design& design) { return sample::rows_per_block(design) == 1; }

bool Estimator::is_whole_grid(const Response& kept) const {
  return design_.method == Method::grid && std::ssize(kept) == sample::row_count(design_);
}

IndexStatus Estimator::status_of(const Response& kept, double error) const {
  const std::int64_t least_blocks = uses_given_data(design_) ? std::ssize(design_.inputs) + 2
                                    : design_.method == Method::efast ? 1
                                                                      : 2;
  if (kept.size() > 1 && (stats::is_constant(kept) || is_within_error(kept, error)))
    return IndexStatus::constant;
  if (kept.size() > 1 && is_whole_grid(kept)) return IndexStatus::ok;
  return std::ssize(kept) < least_blocks * sample::rows_per_block(design_)
             ? IndexStatus::too_few_runs
             : IndexStatus::ok;
}

void Estimator::from_given_data(const Mask& mask, std::vector<Response> responses,
                                const std::vector<ResponseIndices*>& results) {
  if (!ranked_ || mask != ranked_for_) {
    ranked_.reset();
    const bool drawn_freely = design_.method != Method::file &&
                              design_.method != Method::posterior && design_.shares.empty();
    ranked_.emplace(input_columns(design_, read_input_, mask), point_layout(design_.method),
                    drawn_freely, workers_);
    ranked_for_ = mask;
  }
  if (is_listed(design_)) {
    workers_.outer(std::ssize(mask)).for_each(std::ssize(responses), [&](std::int64_t r) {
      responses[r] = shuffled(responses[r]);
    });
  }
  for (int r = 0; const stats::GivenDataIndices& found : ranked_->indices(std::move(responses))) {
    ResponseIndices& result = *results[r++];
    // A grid has its exact S1 already.
    result.indices.insert({{"prcc", found.prcc},
                           {"src", found.src},
                           {"pawn", found.pawn},
                           {"S1", found.first_order}});
    result.dependent = found.dependent;
    result.prcc_p = found.prcc_p;
    result.non_monotonic = found.non_monotonic;
  }
}

void Estimator::from_blocks(const Mask& mask, Response response, ResponseIndices& result) const {
  if (design_.method == Method::sobol) {
    const auto [first, total, second] =
        stats::sobol(std::move(response), static_cast<int>(factors_of(design_).size()),
                     design_.second_order, workers_);
    result.indices = {{"S1", first}, {"ST", total}, {"S2", second}};
  } else if (design_.method == Method::morris) {
    result.indices = morris_indices(design_, mask, response, read_input_, workers_);
  } else {
    const auto [first, total] =
        stats::efast(std::move(response), curves_of(design_, mask), workers_);
    result.indices = {{"S1", first}, {"ST", total}};
  }
}

std::vector<ResponseIndices> Estimator::operator()(std::vector<Response> responses,
                                                   const std::vector<double>& errors) {
  // A curve of eFAST is long, and its points are what the variance is made of.
  const std::int64_t block = design_.method == Method::efast ? 1 : sample::rows_per_block(design_);
  std::vector<ResponseIndices> results(responses.size());
  std::vector<Mask> masks(responses.size());
  workers_.for_each(std::ssize(responses), [&](std::int64_t r) {
    masks[r] = keep_whole_blocks(responses[r], sample::rows_per_block(design_));
    results[r] = {status_of(responses[r], errors[r]), std::ssize(responses[r])};
    if (results[r].status != IndexStatus::ok) return;
    if (is_whole_grid(responses[r])) {
      const auto [first, total, none] =
          stats::factorial_shares(responses[r], levels_of(design_), workers_);
      results[r].indices = {{"S1", first}, {"ST", total}};
    } else {
      results[r].effective_samples = stats::effective_blocks(responses[r], block);
    }
  });
  estimate(std::move(responses), std::move(masks), results);
  for (ResponseIndices& result : results) {
    if (stats::is_rare(result.effective_samples, result.runs / block)) withhold_intervals(result);
  }
  return results;
}

void Estimator::estimate(std::vector<Response> responses, std::vector<Mask> masks,
                         std::vector<ResponseIndices>& results) {
  if (!uses_given_data(design_)) {
    const std::int64_t rows = std::ssize(masks[0]) * sample::rows_per_block(design_);
    workers_.outer(rows).for_each(std::ssize(responses), [&](std::int64_t r) {
      if (results[r].status == IndexStatus::ok)
        from_blocks(masks[r], std::move(responses[r]), results[r]);
    });
    return;
  }
  std::map<Mask, std::pair<std::vector<Response>, std::vector<ResponseIndices*>>> alike;
  for (std::size_t r = 0; r < responses.size(); ++r) {
    if (results[r].status != IndexStatus::ok || responses[r].size() < design_.inputs.size() + 2)
      continue;
    auto& [group, theirs] = alike[std::move(masks[r])];
    group.push_back(std::move(responses[r]));
    theirs.push_back(&results[r]);
  }
  for (auto& [mask, group] : alike) from_given_data(mask, std::move(group.first), group.second);
}

}  // namespace episweep::postprocess
