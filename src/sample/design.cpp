#include "sample/design.hpp"

#include <fmt/core.h>

#include <bit>
#include <set>

#include "sample/copula.hpp"
#include "sample/efast.hpp"
#include "sample/sobol_points.hpp"

namespace episweep::sample {
namespace {

constexpr std::int64_t max_efast_samples = 2'000'000;
constexpr int max_levels = 1000;

std::int64_t listed_values(const Input& input) {
  return std::ssize(std::get<Discrete>(input.distribution.family).values);
}

/// In floating point, so that an absurd design does not overflow.
double rough_row_count(const Design& design) {
  if (design.inputs.empty()) return 1;
  const auto inputs = static_cast<double>(design.inputs.size());
  const auto samples = static_cast<double>(design.samples);
  if (design.method == Method::file) return static_cast<double>(listed_values(design.inputs[0]));
  if (design.method == Method::efast) return samples * inputs * design.repeats;
  if (design.method != Method::grid) return samples * static_cast<double>(rows_per_block(design));
  double rows = 1;
  for (const Input& input : design.inputs) rows *= static_cast<double>(listed_values(input));
  return rows;
}

std::optional<Flaw> flaw_in_settings(const Design& design) {
  const Method method = design.method;
  if (method == Method::grid || method == Method::file) return std::nullopt;
  if (design.samples < 1) {
    return Flaw{"samples", fmt::format("'samples' must be at least 1, not {}", design.samples)};
  }
  if (method == Method::morris &&
      (design.levels < 2 || design.levels > max_levels || design.levels % 2 != 0)) {
    return Flaw{"levels", fmt::format("'levels' must be an even number from 2 to {}, not {}, since "
                                      "a move spans half of them",
                                      max_levels, design.levels)};
  }
  if (method == Method::efast &&
      (design.samples < least_efast_samples || design.samples > max_efast_samples)) {
    return Flaw{"samples", fmt::format("efast needs from {} to {} samples on each curve, not {}",
                                       least_efast_samples, max_efast_samples, design.samples)};
  }
  if (method == Method::efast && design.repeats < 1) {
    return Flaw{"repeats", fmt::format("'repeats' must be at least 1, not {}", design.repeats)};
  }
  const int most_inputs = max_sobol_dimensions / (method == Method::sobol ? 2 : 1);
  if ((method == Method::sobol || method == Method::qmc) &&
      std::ssize(design.inputs) > most_inputs) {
    return Flaw{"method", fmt::format("{} takes at most {} inputs, not {}", name_of(method),
                                      most_inputs, design.inputs.size())};
  }
  return std::nullopt;
}

std::optional<std::string> why_not_correlated(const Design& design) {
  switch (design.method) {
    case Method::lhs:
    case Method::random:
    case Method::qmc: break;
    case Method::grid:
    case Method::file:
      return fmt::format(
          "correlations cannot be used with {}, whose rows are not drawn at random; "
          "use lhs, random or qmc",
          name_of(design.method));
    default:
      return fmt::format(
          "correlations cannot be used with {}: it varies each input on its own, so "
          "its indices hold only for independent inputs; use lhs, random or qmc",
          name_of(design.method));
  }
  std::set<std::pair<int, int>> seen;
  for (const auto& [first, second, value] : design.correlations) {
    const std::string pair =
        fmt::format("'{}' with '{}'", design.inputs[first].name, design.inputs[second].name);
    if (first == second)
      return fmt::format("a correlation needs two different inputs, not {}", pair);
    if (!seen.insert(std::minmax(first, second)).second) {
      return fmt::format("the correlation of {} is given twice", pair);
    }
    if (!(std::abs(value) < 1)) {
      return fmt::format("the correlation of {} must lie strictly between -1 and 1, not {}", pair,
                         value);
    }
  }
  if (copula_of(design)) return std::nullopt;
  return "these correlations cannot all hold at once: their matrix is not positive definite "
         "(a pair that is not listed has correlation 0)";
}

}  // namespace

std::optional<Flaw> find_flaw(const Design& design) {
  if (design.inputs.empty()) return std::nullopt;
  if (std::optional<Flaw> flaw = flaw_in_settings(design)) return flaw;
  if (const double rows = rough_row_count(design); rows > max_rows) {
    return Flaw{
        design.method == Method::grid ? "" : "samples",
        fmt::format("the design has {:.3g} rows, and the limit is {} samples", rows, max_rows)};
  }
  if (design.correlations.empty()) return std::nullopt;
  if (const auto cause = why_not_correlated(design)) return Flaw{"correlations", *cause};
  return std::nullopt;
}

std::vector<Flaw> find_doubts(const Design& design) {
  std::vector<Flaw> doubts;
  if (design.inputs.empty()) return doubts;
  const auto samples = static_cast<std::uint64_t>(design.samples);
  if ((design.method == Method::sobol || design.method == Method::qmc) &&
      !std::has_single_bit(samples)) {
    doubts.push_back(
        {"samples", fmt::format("Sobol points are most even when 'samples' is a power "
                                "of two; the nearest to {} are {} and {}",
                                samples, std::bit_floor(samples), std::bit_ceil(samples))});
  }
  if (design.method == Method::efast && design.repeats == 1) {
    doubts.push_back({"repeats", "with one repeat, efast gives no intervals; 5 is usual"});
  }
  return doubts;
}

std::int64_t row_count(const Design& design) {
  return static_cast<std::int64_t>(rough_row_count(design));
}

std::int64_t rows_per_block(const Design& design) {
  const std::int64_t inputs = std::ssize(design.inputs);
  if (inputs == 0) return 1;
  switch (design.method) {
    case Method::sobol: return (design.second_order ? 2 : 1) * inputs + 2;
    case Method::morris: return inputs + 1;
    case Method::efast: return design.samples;
    default: return 1;
  }
}

ListedColumn::ListedColumn(const Design& design, int input)
    : values_(std::get<Discrete>(design.inputs[input].distribution.family).values) {
  if (design.method != Method::grid) return;
  for (const Input& later : std::span(design.inputs).subspan(input + 1)) {
    stride_ *= listed_values(later);
  }
}

}  // namespace episweep::sample
