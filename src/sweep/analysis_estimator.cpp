#include "sweep/analysis_estimator.hpp"

#include <algorithm>

#include "sample/efast.hpp"
#include "sample/morris.hpp"
#include "sample/random.hpp"
#include "stats/efast.hpp"
#include "stats/morris.hpp"
#include "stats/sobol.hpp"

namespace episweep::sweep {
namespace {

using sample::Method;
using RowList = std::vector<std::uint32_t>;

bool is_listed(const sample::Design& design) {
  return design.method == Method::grid || design.method == Method::file;
}

stats::Layout point_layout(Method method) {
  switch (method) {
    case Method::grid: return stats::Layout::grid;
    case Method::file: return stats::Layout::unknown;
    case Method::qmc: return stats::Layout::quasi_random;
    default: return stats::Layout::random;
  }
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

/// The rows of a grid or a file have an order, and the jackknife needs them to have none.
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

Eigen::ArrayXXd elementary_effects(const sample::Design& design,
                                   const std::vector<std::uint8_t>& mask, const Response& response,
                                   const stats::Workers& workers) {
  constexpr std::int64_t piece = 256;
  std::vector<std::int64_t> paths;
  for (std::int64_t path = 0; path < std::ssize(mask); ++path) {
    if (mask[path]) paths.push_back(path);
  }
  const double step = sample::morris_step(design.levels);
  Eigen::ArrayXXd effects(paths.size(), design.inputs.size());
  workers.for_each((effects.rows() + piece - 1) / piece, [&](std::int64_t index) {
    for (std::int64_t p = index * piece; p < std::min(effects.rows(), (index + 1) * piece); ++p) {
      const double* y = &response[p * (effects.cols() + 1)];
      for (const auto& [input, from, to] : sample::morris_path(design, paths[p])) {
        effects(p, input) = (to > from ? y[1] - y[0] : y[0] - y[1]) / step;
        ++y;
      }
    }
  });
  return effects;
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

Verdict Estimator::verdict_on(const Response& kept) const {
  const std::int64_t least_blocks = uses_given_data(design_) ? std::ssize(design_.inputs) + 2
                                    : design_.method == Method::efast ? 1
                                                                      : 2;
  if (kept.size() > 1 && stats::is_constant(kept)) return Verdict::constant;
  return std::ssize(kept) < least_blocks * sample::rows_per_block(design_) ? Verdict::too_few_runs
                                                                           : Verdict::ok;
}

void Estimator::from_given_data(const Mask& mask, std::vector<Response> responses,
                                const std::vector<Finding*>& findings) {
  if (!ranked_ || mask != ranked_for_) {
    ranked_.reset();
    ranked_.emplace(input_columns(design_, read_input_, mask), point_layout(design_.method),
                    workers_);
    ranked_for_ = mask;
  }
  if (is_listed(design_)) {
    workers_.outer(std::ssize(mask)).for_each(std::ssize(responses), [&](std::int64_t r) {
      responses[r] = shuffled(responses[r]);
    });
  }
  for (int r = 0; const stats::GivenDataIndices& found : ranked_->indices(std::move(responses))) {
    Finding& finding = *findings[r++];
    finding.indices = {
        {"prcc", found.prcc}, {"src", found.src}, {"pawn", found.pawn}, {"S1", found.first_order}};
    finding.prcc_p = found.prcc_p;
    finding.non_monotonic = found.non_monotonic;
  }
}

void Estimator::from_blocks(const Mask& mask, Response response, Finding& finding) const {
  if (design_.method == Method::sobol) {
    const auto [first, total, second] =
        stats::sobol(std::move(response), static_cast<int>(design_.inputs.size()),
                     design_.second_order, workers_);
    finding.indices = {{"S1", first}, {"ST", total}, {"S2", second}};
  } else if (design_.method == Method::morris) {
    const auto [mu, mu_star, sigma] =
        stats::morris(elementary_effects(design_, mask, response, workers_), workers_);
    finding.indices = {{"mu", mu}, {"mu_star", mu_star}, {"sigma", sigma}};
  } else {
    const auto [first, total] =
        stats::efast(std::move(response), curves_of(design_, mask), workers_);
    finding.indices = {{"S1", first}, {"ST", total}};
  }
}

std::vector<Finding> Estimator::operator()(std::vector<Response> responses) {
  std::vector<Finding> findings(responses.size());
  std::vector<Mask> masks(responses.size());
  workers_.for_each(std::ssize(responses), [&](std::int64_t r) {
    masks[r] = keep_whole_blocks(responses[r], sample::rows_per_block(design_));
    findings[r] = {verdict_on(responses[r]), std::ssize(responses[r])};
  });

  if (!uses_given_data(design_)) {
    const std::int64_t rows = std::ssize(masks[0]) * sample::rows_per_block(design_);
    workers_.outer(rows).for_each(std::ssize(responses), [&](std::int64_t r) {
      if (findings[r].verdict == Verdict::ok)
        from_blocks(masks[r], std::move(responses[r]), findings[r]);
    });
    return findings;
  }
  std::map<Mask, std::pair<std::vector<Response>, std::vector<Finding*>>> alike;
  for (std::size_t r = 0; r < responses.size(); ++r) {
    if (findings[r].verdict != Verdict::ok) continue;
    auto& [group, theirs] = alike[std::move(masks[r])];
    group.push_back(std::move(responses[r]));
    theirs.push_back(&findings[r]);
  }
  for (auto& [mask, group] : alike) from_given_data(mask, std::move(group.first), group.second);
  return findings;
}

}  // namespace episweep::sweep
