#include <fmt/format.h>

#include <cmath>

#include "cli/r0_formats.hpp"
#include "expr/latex.hpp"
#include "expr/simplify.hpp"

namespace episweep::cli {
namespace {

using expr::latex_name;

std::string latex_value(double value, int digits = 6) {
  return std::isfinite(value) ? expr::latex_number(fmt::format("{:.{}g}", value + 0.0, digits))
                              : "\\text{--}";
}

std::string latex_formula(expr::Expr e) { return is_readable(e) ? to_latex(e) : "\\cdots"; }

std::string latex_quantity(const audit::Quantity& quantity) {
  if (!quantity.formula || quantity.formula->is_constant()) return latex_value(quantity.value);
  return latex_formula(*quantity.formula) + " = " + latex_value(quantity.value);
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

std::string latex_matrices(char letter, const expr::SparseMatrix& entries,
                           const Eigen::MatrixXd& values) {
  std::vector formulas(values.rows(), std::vector<std::string>(values.cols(), "0"));
  auto numbers = formulas;
  for (const auto& [i, j, formula] : entries) {
    formulas[i][j] = latex_formula(formula);
    numbers[i][j] = latex_value(values(i, j), 4);
  }
  return latex_block(fmt::format("{} as formulas", letter), "equation*",
                     latex_matrix(letter, formulas)) +
         latex_block(fmt::format("{} as numbers", letter), "equation*",
                     latex_matrix(letter, numbers));
}

std::string latex_indices(const model::Model& model, const audit::Derivation& derivation) {
  const auto math = [](const std::string& text) { return "$" + text + "$"; };
  std::vector<std::string> heading{"Parameter", "Value"};
  for (const audit::Sensitivity& sensitivity : derivation.sensitivities) {
    heading.push_back("Index of " + math(latex_name(sensitivity.output)));
  }
  heading.insert(heading.end(), {"$R_{0} = 1$ at", "Change"});
  std::vector<std::vector<std::string>> rows;
  for (const int p : derivation.ranking) {
    auto& row = rows.emplace_back();
    row = {math(latex_name(model.parameters[p].name)),
           math(latex_value(model.parameters[p].value))};
    for (const audit::Sensitivity& sensitivity : derivation.sensitivities)
      row.push_back(math(format_index(sensitivity.indices[p])));
    const double change = derivation.critical_change[p];
    row.push_back(std::isnan(derivation.critical[p]) ? "not alone"
                                                     : math(latex_value(derivation.critical[p])));
    row.push_back(std::isnan(change) ? ""
                                     : math(expr::latex_number(format_change(change)) + "\\%"));
  }
  return fmt::format(
      "% Sensitivity indices\n\\begin{{tabular}}{{l{}}}\n\\hline\n{} \\\\\n\\hline\n{} "
      "\\\\\n\\hline\n\\end{{tabular}}\n",
      std::string(heading.size() - 1, 'r'), latex_rows({heading}), latex_rows(rows));
}

}  // namespace

std::string derivation_as_latex(const model::Model& model, const audit::Derivation& derivation) {
  std::vector<std::vector<std::string>> states;
  for (int i = 0; i < std::ssize(model.states); ++i) {
    states.push_back(
        {latex_name(model.states[i].name), "= " + latex_quantity(derivation.disease_free[i])});
  }
  std::vector<std::vector<std::string>> infections;
  for (std::size_t k = 0; k < derivation.infected.size(); ++k) {
    infections.push_back({fmt::format("\\mathcal{{F}}_{{{}}}",
                                      latex_name(model.states[derivation.infected[k]].name)),
                          "= " + latex_formula(derivation.new_infections[k])});
  }
  return latex_block("The disease-free state", "align*", latex_rows(states)) +
         latex_block("New infections, in the order of the rows and columns of F and V", "align*",
                     latex_rows(infections)) +
         latex_matrices('F', derivation.f, derivation.f_values) +
         latex_matrices('V', derivation.v, derivation.v_values) +
         latex_block("The basic reproduction number", "equation*",
                     (derivation.period ? "  R_{0} = " : "  R_{0} = \\rho(FV^{-1}) = ") +
                         latex_quantity(derivation.r0)) +
         latex_indices(model, derivation);
}

}  // namespace episweep::cli
