// The function `incidence`, and where it may stand.
#include <fmt/format.h>

#include "expr/incidence.hpp"
#include "study/strata/formula.hpp"

namespace episweep::study {
namespace {

constexpr const char* where_incidence_belongs =
    "it may be stored, observed and used in outputs; for a delay in the dynamics, use a chain of "
    "states";

}  // namespace

expr::Expr IndexedFormula::incidence(expr::Span span,
                                     const std::vector<expr::Argument>& arguments) const {
  if (!allows_incidence_) {
    throw expr::ParseError(span,
                           "an incidence cannot be part of a rate, or of anything else that "
                           "moves the model",
                           where_incidence_belongs);
  }
  if (arguments.size() != 2) {
    throw expr::ParseError(span, "incidence takes two arguments",
                           "write incidence(rate, width), as in incidence(sigma * E, 7)");
  }
  const auto& [rate, rate_span] = arguments[0];
  const auto& [width, width_span] = arguments[1];
  expr::Vector parts{rate};
  for (const expr::Expr& symbol : expr::symbols_of({rate})) {
    if (const Reference* array = space_.reference(symbol)) parts.push_back(array->array);
  }
  if (!incidences_in(parts).empty())
    throw expr::ParseError(rate_span, "an incidence cannot be within another",
                           "use a wider window");
  if (space_.indices_of(width) != 0 || names_.has_state(width) ||
      depends_on(width, {expr::time()})) {
    throw expr::ParseError(width_span, "the width is one number for a whole run and all strata",
                           "use numbers and parameters");
  }
  if (width.is_constant() && !(width.value() > 0))
    throw expr::ParseError(width_span, "the width must be above zero", "write one such as 7");
  return expr::incidence(rate, width);
}

void IndexedFormula::check_incidence(std::string_view word, expr::Span span,
                                     const Meaning& meaning) const {
  if (allows_incidence_ || !meaning.has_incidence) return;
  throw expr::ParseError(span,
                         fmt::format("'{}' is an incidence, which cannot be part of a rate, or of "
                                     "anything else that moves the model",
                                     word),
                         where_incidence_belongs);
}

}  // namespace episweep::study
