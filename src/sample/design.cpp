#include "sample/design.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

#include "sample/copula.hpp"
#include "sample/efast.hpp"
#include "sample/sobol_points.hpp"
#include "support/assert.hpp"

namespace episweep::sample {
namespace {

/// These limits are far above any useful design, and catch typing errors.
constexpr std::int64_t max_efast_samples = 2'000'000;
constexpr int max_levels = 1000;
/// The work of a posterior's sampler grows with the cube of the number of inputs.
constexpr int max_posterior_inputs = 200;
/// A posterior's draws are held in memory, and this many take 400 MB.
constexpr std::int64_t max_posterior_values = 50'000'000;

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

std::optional<KeyDiagnostic> validate_posterior(const Design& design) {
  const std::int64_t inputs = std::ssize(design.inputs);
  if (inputs > max_posterior_inputs) {
    return KeyDiagnostic{"method", fmt::format("a posterior takes at most {} inputs, not {}",
                                               max_posterior_inputs, inputs)};
  }
  if (design.samples <= max_posterior_values / inputs) return std::nullopt;
  return KeyDiagnostic{"samples",
                       fmt::format("a posterior's draws are held in memory, so with these inputs "
                                   "'samples' can be at most {}",
                                   max_posterior_values / inputs)};
}

std::optional<KeyDiagnostic> validate_settings(const Design& design) {
  const Method method = design.method;
  if (method == Method::grid || method == Method::file) return std::nullopt;
  if (design.samples < 1) {
    return KeyDiagnostic{"samples",
                         fmt::format("'samples' must be at least 1, not {}", design.samples)};
  }
  if (method == Method::posterior) return validate_posterior(design);
  if (method == Method::morris &&
      (design.levels < 2 || design.levels > max_levels || design.levels % 2 != 0)) {
    return KeyDiagnostic{"levels",
                         fmt::format("'levels' must be an even number from 2 to {}, not {}, since "
                                     "a move spans half of them",
                                     max_levels, design.levels)};
  }
  if (method == Method::efast &&
      (design.samples < least_efast_samples || design.samples > max_efast_samples)) {
    return KeyDiagnostic{"samples",
                         fmt::format("efast needs from {} to {} samples on each curve, not {}",
                                     least_efast_samples, max_efast_samples, design.samples)};
  }
  if (method == Method::efast && design.repeats < 1) {
    return KeyDiagnostic{"repeats",
                         fmt::format("'repeats' must be at least 1, not {}", design.repeats)};
  }
  const int most_inputs = max_sobol_dimensions / (method == Method::sobol ? 2 : 1);
  if ((method == Method::sobol || method == Method::qmc) &&
      std::ssize(design.inputs) > most_inputs) {
    return KeyDiagnostic{"method", fmt::format("{} takes at most {} inputs, not {}",
                                               name_of(method), most_inputs, design.inputs.size())};
  }
  return std::nullopt;
}

std::optional<std::string> why_not_correlated(const Design& design) {
  switch (design.method) {
    case Method::lhs:
    case Method::random:
    case Method::qmc:
    case Method::posterior: break;
    case Method::grid:
    case Method::file:
      return fmt::format(
          "correlations cannot be used with {}, whose rows are not drawn at random; "
          "use lhs, random or qmc",
          name_of(design.method));
    case Method::sobol:
    case Method::morris:
    case Method::efast:
      return fmt::format(
          "correlations cannot be used with {}: it varies each input on its own, so "
          "its indices hold only for independent inputs; use lhs, random or qmc",
          name_of(design.method));
  }
  std::set<std::pair<int, int>> seen;
  for (const Correlation& correlation : design.correlations) {
    const int first = correlation.first, second = correlation.second;
    const double value = correlation.value;
    const std::string pair =
        fmt::format("'{}' with '{}'", design.inputs[first].name, design.inputs[second].name);
    if (first == second)
      return fmt::format("a correlation needs two different inputs, not {}", pair);
    const auto has_either = [&](const Shares& shares) {
      return std::ranges::count(shares.inputs, first) + std::ranges::count(shares.inputs, second) >
             0;
    };
    if (std::ranges::any_of(design.shares, has_either)) {
      return fmt::format(
          "the correlation of {} cannot be set, since one of them is among design.shares", pair);
    }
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

bool has_groups(const Design& design) {
  return design.method == Method::sobol || design.method == Method::morris;
}

std::optional<KeyDiagnostic> validate_shares(const Design& design) {
  if (design.shares.empty()) return std::nullopt;
  if (design.method == Method::grid || design.method == Method::file ||
      design.method == Method::efast) {
    return KeyDiagnostic{
        "shares",
        fmt::format("shares cannot be used with {}; use lhs, random, qmc, sobol or morris",
                    name_of(design.method))};
  }
  for (const Shares& shares : design.shares) {
    for (const Group& group : has_groups(design) ? design.groups : std::vector<Group>()) {
      const auto is_member = [&](int input) { return std::ranges::count(group.inputs, input) > 0; };
      if (std::ranges::none_of(shares.inputs, is_member) ||
          std::ranges::all_of(shares.inputs, is_member))
        continue;
      return KeyDiagnostic{
          "groups",
          fmt::format("the group '{}' has only some of a set of shares, which cannot vary apart",
                      group.name)};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Group> factors_of(const Design& design) {
  std::vector<Group> groups = has_groups(design) ? design.groups : std::vector<Group>();
  for (const Shares& shares : has_groups(design) ? design.shares : std::vector<Shares>()) {
    Group& group = groups.emplace_back(Group{{}, shares.inputs});
    for (const int input : shares.inputs)
      group.name += (group.name.empty() ? "" : "+") + design.inputs[input].name;
  }
  std::vector<Group> factors;
  std::vector<bool> is_placed(design.inputs.size());
  for (int input = 0; input < std::ssize(design.inputs); ++input) {
    if (is_placed[input]) continue;
    const auto group = std::ranges::find_if(
        groups, [&](const Group& g) { return std::ranges::count(g.inputs, input) > 0; });
    factors.push_back(group == groups.end() ? Group{design.inputs[input].name, {input}} : *group);
    for (const int member : factors.back().inputs) is_placed[member] = true;
  }
  return factors;
}

std::optional<KeyDiagnostic> validate(const Design& design) {
  if (design.inputs.empty()) return std::nullopt;
  if (std::optional<KeyDiagnostic> error = validate_settings(design)) return error;
  if (std::optional<KeyDiagnostic> error = validate_shares(design)) return error;
  if (const double rows = rough_row_count(design); rows > max_rows) {
    return KeyDiagnostic{
        design.method == Method::grid ? "" : "samples",
        fmt::format("the design has {:.3g} rows, and the limit is {} samples", rows, max_rows)};
  }
  if (design.correlations.empty()) return std::nullopt;
  if (const auto cause = why_not_correlated(design)) return KeyDiagnostic{"correlations", *cause};
  return std::nullopt;
}

std::vector<KeyDiagnostic> warnings_on(const Design& design) {
  std::vector<KeyDiagnostic> warnings;
  if (design.inputs.empty()) return warnings;
  const auto samples = static_cast<std::uint64_t>(design.samples);
  if ((design.method == Method::sobol || design.method == Method::qmc) &&
      !std::has_single_bit(samples)) {
    warnings.push_back(
        {"samples", fmt::format("Sobol points are most even when 'samples' is a power "
                                "of two; the nearest to {} are {} and {}",
                                samples, std::bit_floor(samples), std::bit_ceil(samples))});
  }
  if (design.method == Method::efast && design.repeats == 1) {
    warnings.push_back({"repeats", "with one repeat, efast gives no intervals; 5 is usual"});
  }
  if (const std::optional<Copula> copula = copula_of(design); copula->largest_change > 0) {
    warnings.push_back(
        {"correlations",
         fmt::format("no Gaussian copula has exactly these rank correlations, so the "
                     "nearest that one has are used; they differ by {:.2g} at most",
                     copula->largest_change)});
  }
  return warnings;
}

Design prior_of(Design design, std::int64_t samples) {
  design.method = Method::qmc;
  design.samples = samples;
  return design;
}

std::int64_t row_count(const Design& design) {
  return static_cast<std::int64_t>(rough_row_count(design));
}

std::int64_t rows_per_block(const Design& design) {
  const bool is_plain = design.groups.empty() && design.shares.empty();
  const std::int64_t inputs = is_plain ? std::ssize(design.inputs) : std::ssize(factors_of(design));
  if (inputs == 0) return 1;
  switch (design.method) {
    case Method::sobol: return (design.second_order ? 2 : 1) * inputs + 2;
    case Method::morris: return inputs + 1;
    case Method::efast: return design.samples;
    case Method::grid:
    case Method::lhs:
    case Method::random:
    case Method::qmc:
    case Method::posterior:
    case Method::file: return 1;
  }
  unreachable();
}

ListedColumn::ListedColumn(const Design& design, int input)
    : values_(std::get<Discrete>(design.inputs[input].distribution.family).values) {
  if (design.method != Method::grid) return;
  for (const Input& later : std::span(design.inputs).subspan(input + 1)) {
    stride_ *= listed_values(later);
  }
}

}  // namespace episweep::sample
