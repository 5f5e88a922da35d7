// Graphs to MathML.
#pragma once

#include "expr/expr.hpp"
#include "study/sbml/sbml_file.hpp"

namespace episweep::study::sbml {

/// For a formula whose symbols are identifiers, and that `split_long_formulas` has kept short. Some
/// tools keep numbers and truth values apart, so each is converted where it stands for the other.
std::unique_ptr<ASTNode> number_in_mathml(const expr::Expr& e);
std::unique_ptr<ASTNode> condition_in_mathml(const expr::Expr& e);

}  // namespace episweep::study::sbml
