// The part of the syntax that strata add.
#pragma once

#include "expr/lexer.hpp"

namespace episweep::expr {

/// Reads one from `tokens[next]` on, and moves `next` past it.
Subscript read_subscript(const std::vector<Token>& tokens, std::size_t& next);

/// Whether `for NAME in NAME` begins at this place.
bool is_clause(const std::vector<Token>& tokens, std::size_t place);

/// The clauses of the sum whose bracket has been opened just before `first`.
std::vector<Clause> clauses_ahead(const std::vector<Token>& tokens, std::size_t first);

}  // namespace episweep::expr
