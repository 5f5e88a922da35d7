#include <fmt/format.h>

#include <algorithm>
#include <cmath>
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

std::string indices_as_text(const Derivation& derivation) {
  const std::vector<double>& indices = derivation.sensitivities.front().indices;
  const auto others = std::span(derivation.sensitivities).subspan(1);
  std::vector<Row> rows{{"parameter", "value", "R0", ""}};
  for (const OutputIndices& other : others) rows[0].push_back(other.output);
  rows[0].insert(rows[0].end(), {"R0 = 1 at", "change"});
  for (const int p : derivation.ranking) {
    Row row{derivation.parameters[p].name, format_number(derivation.parameters[p].value, 6),
            format_index(indices[p]),
            signed_bar(indices[p] / std::abs(indices[derivation.ranking.front()]))};
    for (const OutputIndices& other : others) row.push_back(format_index(other.indices[p]));
    const double change = derivation.critical_change[p];
    row.push_back(std::isnan(derivation.critical[p]) ? "not alone"
                                                     : format_number(derivation.critical[p], 6));
    row.push_back(std::isnan(change) ? "" : format_change(change) + "%");
    rows.push_back(std::move(row));
  }
  const bool all_reach =
      std::ranges::none_of(derivation.critical, [](double value) { return std::isnan(value); });
  return format_table(rows, "lr", 2) +
         (all_reach ? "" : "\n  not alone: this parameter alone cannot bring R0 to 1.\n");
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

std::string derivation_as_text(const Derivation& derivation) {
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
  const std::string when = derivation.period ? ", with values at the start" : "";
  std::string text = "\nDisease-free state" + when + "\n" + format_table(states, "l", 2);
  text += "\nNew infections\n" + format_table(infections, "l", 2);
  text += "\nF, of new infections, and V, of transitions" + when + " (other entries are 0)\n";
  text += entries_as_text('F', derivation.f, names) + "\n";
  text += entries_as_text('V', derivation.v, names);

  text += derivation.period
              ? "\nThe number by which F must be divided for cases to repeat each period\n"
              : "\nThe spectral radius of F V^-1\n";
  if (const auto& formula = derivation.r0.formula; formula && !formula->is_number) {
    text += fmt::format("  R0 = {}\n", formula->text);
  }
  text += fmt::format(
      "  R0 = {}{}\n", format_number(derivation.r0.value, 10),
      derivation.r0.formula || derivation.period ? "" : " (no short formula was found)");
  for (const std::string& note : derivation.notes) text += "\n" + wrap(note, 2);
  if (derivation.sensitivities.size() > 1) text += "\nOther outputs\n";
  for (const OutputIndices& other : std::span(derivation.sensitivities).subspan(1)) {
    text += fmt::format("  {} = {}\n", other.output, format_number(other.value, 10));
  }
  if (derivation.parameters.empty()) return text;
  return text + "\nSensitivity indices, (dy/dp) (p/y)\n" + indices_as_text(derivation);
}

}  // namespace episweep::cli
