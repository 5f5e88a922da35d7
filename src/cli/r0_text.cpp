#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "cli/r0_formats.hpp"
#include "cli/table.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

/// "formula = value", or only the value if there is no formula or it is just a number.
std::string formula_and_value(const Quantity& quantity) {
  const std::string value = format_number(quantity.value, 6);
  if (!quantity.formula || quantity.formula->is_number) return value;
  return fmt::format("{} = {}", quantity.formula->text, value);
}

std::string entries_as_text(char letter, const RateMatrix& matrix,
                            const std::vector<std::string>& names) {
  std::vector<Row> rows;
  for (const auto& [i, j, formula] : matrix.formulas) {
    rows.push_back({fmt::format("{}[{}, {}]", letter, names[i], names[j]),
                    "= " + formula_and_value({formula, matrix.values[i][j]})});
  }
  return rows.empty() ? fmt::format("  {} = 0\n", letter) : format_table(rows, "l", 2);
}

/// Grows to the left of its axis for a negative share, and to the right for a positive one.
std::string signed_bar(double share) {
  constexpr int half = 10;  // In characters, so that each is a tenth of the largest index.
  const int length =
      std::isfinite(share) ? static_cast<int>(std::lround(half * std::abs(share))) : 0;
  const std::string bar(length, '#');
  return fmt::format("{:>{}}|{:<{}}", share < 0 ? bar : "", half, share > 0 ? bar : "", half);
}

/// With strata, longer lists of elements are cut short.
constexpr std::size_t most_elements_shown = 25;

/// The index of a whole array is the sum of its elements' indices.
std::string array_indices_as_text(const Derivation& derivation) {
  if (!derivation.indexed || derivation.indexed->parameters.empty()) return {};
  std::vector<Row> rows;
  for (const auto& [name, first, count] : derivation.indexed->parameters) {
    const auto indices = std::span(derivation.sensitivities.front().indices).subspan(first, count);
    rows.push_back({name, format_index(std::accumulate(indices.begin(), indices.end(), 0.0))});
  }
  return "\nThe index of R0 for all elements together\n" + format_table(rows, "lr", 2);
}

std::string indices_as_text(const Derivation& derivation) {
  const std::vector<double>& indices = derivation.sensitivities.front().indices;
  auto others = std::span(derivation.sensitivities).subspan(1);
  std::span<const int> shown = derivation.ranking;
  if (derivation.indexed) {
    constexpr std::size_t most_columns = 4;
    if (others.size() > most_columns) others = {};
    shown = shown.first(std::min(shown.size(), most_elements_shown));
  }
  std::vector<Row> rows{{"parameter", "value", "R0", ""}};
  for (const OutputIndices& other : others) rows[0].push_back(other.output);
  if (!derivation.critical.empty()) rows[0].insert(rows[0].end(), {"R0 = 1 at", "change"});
  for (const int p : shown) {
    Row& row = rows.emplace_back();
    row = {derivation.parameters[p].name, format_number(derivation.parameters[p].value, 6),
           format_index(indices[p]),
           signed_bar(indices[p] / std::abs(indices[derivation.ranking.front()]))};
    for (const OutputIndices& other : others) row.push_back(format_index(other.indices[p]));
    if (derivation.critical.empty()) continue;
    const double change = derivation.critical_change[p];
    row.push_back(std::isnan(derivation.critical[p]) ? "not alone"
                                                     : format_number(derivation.critical[p], 6));
    row.push_back(std::isnan(change) ? "" : format_change(change) + "%");
  }
  const bool all_reach =
      std::ranges::none_of(derivation.critical, [](double value) { return std::isnan(value); });
  std::string text = format_table(rows, "lr", 2);
  if (shown.size() < indices.size())
    text += fmt::format("  and {} more, which --json gives\n", indices.size() - shown.size());
  if (!all_reach) text += "\n  not alone: this parameter alone cannot bring R0 to 1.\n";
  return text + array_indices_as_text(derivation);
}

/// A few values in full, and many by their range.
std::string values_as_text(std::span<const Quantity> elements) {
  constexpr std::size_t most_in_full = 6;
  const auto [low, high] = std::ranges::minmax(elements, {}, &Quantity::value);
  if (std::ranges::any_of(elements, [](const Quantity& e) { return std::isnan(e.value); }))
    return "R0 does not need it";
  if (low.value == high.value) return "= " + format_number(low.value, 6);
  if (elements.size() > most_in_full)
    return fmt::format("from {} to {}", format_number(low.value, 6), format_number(high.value, 6));
  std::vector<std::string> values;
  for (const Quantity& element : elements) values.push_back(format_number(element.value, 6));
  return fmt::format("= {}", fmt::join(values, ", "));
}

std::string strata_as_text(const Derivation& derivation, const std::string& when) {
  std::vector<Row> states;
  for (const auto& [name, first, count] : derivation.indexed->states)
    states.push_back(
        {name, values_as_text(std::span(derivation.disease_free).subspan(first, count))});
  return "\nDisease-free state" + when + "\n" + format_table(states, "l", 2) +
         indexed_as_text(*derivation.indexed) +
         fmt::format("\nF, of new infections, and V, of transitions, have {} each{}.\n",
                     format_count(std::ssize(derivation.infected), "row"),
                     derivation.f.values.empty() ? "" : "; --json gives them");
}

std::string matrices_as_text(const Derivation& derivation, const std::string& when) {
  std::vector<Row> states;
  for (int i = 0; i < std::ssize(derivation.states); ++i) {
    const Quantity& state = derivation.disease_free[i];
    states.push_back({derivation.states[i], std::isnan(state.value)
                                                ? "does not settle, and R0 does not need it"
                                                : "= " + formula_and_value(state)});
  }
  const std::vector<std::string>& names = derivation.infected;
  std::vector<Row> infections;
  for (std::size_t k = 0; k < derivation.infected.size(); ++k) {
    const std::string& term = derivation.new_infections[k].text;
    if (term != "0") infections.push_back({"into " + names[k] + ":", term});
  }
  std::string text = "\nDisease-free state" + when + "\n" + format_table(states, "l", 2);
  text += "\nNew infections\n" + format_table(infections, "l", 2);
  text += "\nF, of new infections, and V, of transitions" + when + " (other entries are 0)\n";
  return text + entries_as_text('F', derivation.f, names) + "\n" +
         entries_as_text('V', derivation.v, names);
}

}  // namespace

std::string format_index(double index) {
  if (!std::isfinite(index)) return "-";
  constexpr double round_off = 1e-13;  // What is left of an index that is exactly zero.
  return std::abs(index) < round_off ? "0" : fmt::format("{:+.4f}", index);
}

std::string format_change(double percent) {
  int digits = 4;
  while (digits < 15 && percent > -100 && format_number(percent, digits) == "-100") ++digits;
  return (percent > 0 ? "+" : "") + format_number(percent, digits);
}

std::string indexed_as_text(const IndexedForm& form) {
  std::string text;
  for (const auto& [heading, lines] : {std::pair{"New infections", &form.new_infections},
                                       {"Other flows of the infected", &form.transitions},
                                       {"Equations of the infected", &form.equations},
                                       {"Definitions", &form.definitions}}) {
    std::vector<Row> rows;
    for (const auto& [name, formula] : *lines) rows.push_back({name, formula});
    if (!rows.empty()) text += fmt::format("\n{}\n{}", heading, format_table(rows, "l", 2));
  }
  return text;
}

std::string derivation_as_text(const Derivation& derivation) {
  const std::string when = derivation.period ? ", with values at the start" : "";
  std::string text =
      derivation.indexed ? strata_as_text(derivation, when) : matrices_as_text(derivation, when);

  text += derivation.period
              ? "\nThe number by which F must be divided for cases to repeat each period\n"
              : "\nThe spectral radius of F V^-1\n";
  if (const auto& formula = derivation.r0.formula;
      formula && !formula->is_number && !derivation.indexed) {
    text += fmt::format("  R0 = {}\n", formula->text);
  }
  text += fmt::format("  R0 = {}{}\n", format_number(derivation.r0.value, 10),
                      derivation.r0.formula || derivation.period || derivation.indexed
                          ? ""
                          : " (no short formula was found)");
  for (const std::string& note : derivation.notes) text += "\n" + wrap(note, 2);
  if (derivation.sensitivities.size() > 1) text += "\nOther outputs\n";
  for (std::size_t k = 1; k < derivation.sensitivities.size(); ++k) {
    const OutputIndices& other = derivation.sensitivities[k];
    if (derivation.indexed && k > most_elements_shown) {
      text += "  and more, which --json gives\n";
      break;
    }
    text += fmt::format("  {} = {}\n", other.output, format_number(other.value, 10));
  }
  if (derivation.parameters.empty()) return text;
  return text + "\nSensitivity indices, (dy/dp) (p/y)\n" + indices_as_text(derivation);
}

}  // namespace episweep::cli
