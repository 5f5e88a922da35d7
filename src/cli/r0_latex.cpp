#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "cli/r0_formats.hpp"
#include "support/latex.hpp"

namespace episweep::cli {
namespace {

std::string latex_value(double value, int digits = 6) {
  return std::isfinite(value) ? latex_number(fmt::format("{:.{}g}", value + 0.0, digits))
                              : "\\text{--}";
}

std::string latex_quantity(const Quantity& quantity) {
  if (!quantity.formula || quantity.formula->is_number) return latex_value(quantity.value);
  return quantity.formula->latex + " = " + latex_value(quantity.value);
}

std::string latex_rows(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::string> lines;
  lines.reserve(rows.size());
  for (const auto& row : rows) lines.push_back(fmt::format("  {}", fmt::join(row, " & ")));
  return fmt::format("{}", fmt::join(lines, " \\\\\n"));
}

std::string latex_block(std::string_view comment, std::string_view environment,
                        const std::string& body) {
  return fmt::format("% {0}\n\\begin{{{1}}}\n{2}\n\\end{{{1}}}\n\n", comment, environment, body);
}

/// An array, since pmatrix stops at ten columns.
std::string latex_matrix(char letter, const std::vector<std::vector<std::string>>& rows) {
  return fmt::format("{} = \\left(\\begin{{array}}{{{}}}\n{}\n\\end{{array}}\\right)", letter,
                     std::string(rows.size(), 'c'), latex_rows(rows));
}

std::string latex_matrices(char letter, const RateMatrix& matrix) {
  std::vector formulas(matrix.values.size(), std::vector<std::string>(matrix.values.size(), "0"));
  auto numbers = formulas;
  for (const auto& [i, j, formula] : matrix.formulas) {
    formulas[i][j] = formula.latex;
    numbers[i][j] = latex_value(matrix.values[i][j], 4);
  }
  return latex_block(fmt::format("{} as formulas", letter), "equation*",
                     latex_matrix(letter, formulas)) +
         latex_block(fmt::format("{} as numbers", letter), "equation*",
                     latex_matrix(letter, numbers));
}

std::string latex_indices(const Derivation& derivation) {
  const auto math = [](const std::string& text) { return "$" + text + "$"; };
  std::vector<std::string> heading{"Parameter", "Value"};
  for (const OutputIndices& sensitivity : derivation.sensitivities) {
    heading.push_back("Index of " + math(latex_name(sensitivity.output)));
  }
  if (!derivation.critical.empty()) heading.insert(heading.end(), {"$R_{0} = 1$ at", "Change"});
  std::vector<std::vector<std::string>> rows;
  for (const int p : derivation.ranking) {
    auto& row = rows.emplace_back();
    row = {math(latex_name(derivation.parameters[p].name)),
           math(latex_value(derivation.parameters[p].value))};
    for (const OutputIndices& sensitivity : derivation.sensitivities)
      row.push_back(math(format_index(sensitivity.indices[p])));
    if (derivation.critical.empty()) continue;
    const double change = derivation.critical_change[p];
    row.push_back(std::isnan(derivation.critical[p]) ? "not alone"
                                                     : math(latex_value(derivation.critical[p])));
    row.push_back(std::isnan(change) ? "" : math(latex_number(format_change(change)) + "\\%"));
  }
  return fmt::format(
      "% Sensitivity indices\n\\begin{{tabular}}{{l{}}}\n\\hline\n{} \\\\\n\\hline\n{} "
      "\\\\\n\\hline\n\\end{{tabular}}\n",
      std::string(heading.size() - 1, 'r'), latex_rows({heading}), latex_rows(rows));
}

/// The formulas stay as the study file has them, which a verbatim block shows.
std::string latex_indexed(const IndexedForm& form) {
  std::string text = indexed_as_text(form);
  std::ranges::replace(text, '\\', '/');  // A label must not end the block.
  return latex_block("The infected states, in indexed form", "verbatim", text);
}

std::string latex_r0(const Derivation& derivation) {
  return latex_block("The basic reproduction number", "equation*",
                     (derivation.period ? "  R_{0} = " : "  R_{0} = \\rho(FV^{-1}) = ") +
                         latex_quantity(derivation.indexed ? Quantity{.value = derivation.r0.value}
                                                           : derivation.r0)) +
         latex_indices(derivation);
}

}  // namespace

std::string derivation_as_latex(const Derivation& derivation) {
  if (derivation.indexed) return latex_indexed(*derivation.indexed) + latex_r0(derivation);
  std::vector<std::vector<std::string>> states;
  for (int i = 0; i < std::ssize(derivation.states); ++i) {
    states.push_back(
        {latex_name(derivation.states[i]), "= " + latex_quantity(derivation.disease_free[i])});
  }
  std::vector<std::vector<std::string>> infections;
  for (std::size_t k = 0; k < derivation.infected.size(); ++k) {
    infections.push_back({fmt::format("\\mathcal{{F}}_{{{}}}", latex_name(derivation.infected[k])),
                          "= " + derivation.new_infections[k].latex});
  }
  return latex_block("The disease-free state", "align*", latex_rows(states)) +
         latex_block("New infections, in the order of the rows and columns of F and V", "align*",
                     latex_rows(infections)) +
         latex_matrices('F', derivation.f) + latex_matrices('V', derivation.v) +
         latex_r0(derivation);
}

}  // namespace episweep::cli
