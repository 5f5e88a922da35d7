#include "study/strata/formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "study/io/fields.hpp"
#include "study/series/curve.hpp"
#include "study/strata/contraction.hpp"
#include "support/spelling.hpp"

namespace episweep::study {

using expr::Expr;
using expr::ParseError;

Coordinate IndexedFormula::coordinate_of(const expr::Subscript& subscript, int dimension) {
  const Dimensions& dimensions = names_.dimensions;
  const std::string& own = dimensions[dimension].name;
  const std::string_view text = subscript.text;
  if (subscript.kind != expr::Subscript::Kind::name)
    return {.offset = dimensions.place_along(dimension, subscript)};
  std::optional<int> index = find_index(text);
  if (!index && open_sum_ && dimensions.find(text))
    index = add_index(text, *dimensions.find(text), subscript.span);
  if (index && indices_[*index].dimension == dimension) return {*index, subscript.number};
  if (index) {
    throw ParseError(subscript.span,
                     fmt::format("'{}' runs over {}, but this subscript is of {}", text,
                                 dimensions[indices_[*index].dimension].name, own),
                     "look at the order of the subscripts");
  }
  if (dimensions.find_label(dimension, text) && subscript.number == 0)
    return {.offset = dimensions.place_along(dimension, subscript)};
  std::vector<std::string> choices;
  for (const Index& known : indices_) {
    if (known.dimension == dimension) choices.push_back(known.name);
  }
  const bool is_ambiguous = std::ranges::count(choices, "") > 0;
  const std::string nearest = did_you_mean(text, dimensions[dimension].labels);
  throw ParseError(
      subscript.span, fmt::format("unknown index '{}'", text),
      is_ambiguous       ? fmt::format("name the key's indices, as in [a in {0}, b in {0}]", own)
      : !choices.empty() ? suggest(text, choices, "indices")
      : !nearest.empty() && text != own
          ? nearest
          : fmt::format("put [{1}] in the key, or write sum(... for {0} in {1})", text, own));
}

Expr IndexedFormula::is_in_range(const Reference& reference) {
  Expr holds = 1;
  for (std::size_t d = 0; d < reference.at.size(); ++d) {
    const auto [index, offset] = reference.at[d];
    if (index == Coordinate::fixed || offset == 0) continue;
    const Expr position = space_.position(index) + offset;
    holds = holds && (offset < 0 ? position >= 1 : position <= reference.extents[d]);
  }
  return holds;
}

Expr IndexedFormula::name(std::string_view word, expr::Span span, const Resolver& resolve) {
  const Meaning* own = names_.find(word);
  if (const auto index = find_index(word);
      index && (own == nullptr || own->kind == Kind::dimension))
    return space_.position(*index);
  const Meaning& meaning = resolve(word, span);
  check_incidence(word, span, meaning);
  if (meaning.shape.empty()) return meaning.value;
  const Dimensions& dimensions = names_.dimensions;
  const std::string declared = dimensions.declaration(word, meaning.shape);
  if (!open_sum_ && bare_key_ == meaning.shape) {
    Reference whole{meaning.value, meaning.sparse, dimensions.extents_of(meaning.shape)};
    for (int index = 0; index < std::ssize(meaning.shape); ++index) whole.at.push_back({index});
    return space_.element(whole);
  }
  if (!open_sum_) {
    throw ParseError(
        span, fmt::format("'{}' is an array", word),
        fmt::format("write {} for an element, or sum({}) for all together", declared, word));
  }
  if (!open_sum_->whole_shape) {
    open_sum_->whole_shape = meaning.shape;
    for (const int dimension : meaning.shape)
      open_sum_->whole_at.push_back({add_index("", dimension, span)});
  }
  if (open_sum_->whole_shape != meaning.shape) {
    throw ParseError(span, fmt::format("{} has another shape than the array before it", declared),
                     "give each its own sum, or write the subscripts and 'for' clauses");
  }
  return space_.element(
      {meaning.value, meaning.sparse, dimensions.extents_of(meaning.shape), open_sum_->whole_at});
}

Expr IndexedFormula::element(std::string_view word, expr::Span span,
                             const std::vector<expr::Subscript>& subscripts,
                             const Resolver& resolve) {
  const Meaning& meaning = resolve(word, span);
  check_incidence(word, span, meaning);
  if (subscripts.empty() && !meaning.shape.empty()) return 0;  // The parser has an error to report.
  check_rank(word, meaning, std::max<std::size_t>(subscripts.size(), 1), span);
  Reference reference{meaning.value, meaning.sparse, names_.dimensions.extents_of(meaning.shape)};
  for (std::size_t d = 0; d < subscripts.size(); ++d) {
    const std::optional<int> twin = twin_index(subscripts, d);
    reference.at.push_back(twin && indices_[*twin].dimension == meaning.shape[d]
                               ? Coordinate{*twin, subscripts[d].number}
                               : coordinate_of(subscripts[d], meaning.shape[d]));
  }
  const Expr value = space_.element(reference);
  const Expr is_within = is_in_range(reference);
  if (is_within.is(1)) return value;
  // The select keeps this use apart from any other of the same value.
  const Expr guarded = select(is_within, value, 0);
  if (guarded.is_constant()) return guarded;
  const auto shifted = std::ranges::find_if(
      reference.at, [](Coordinate c) { return c.index != Coordinate::fixed && c.offset != 0; });
  shifts_.push_back({span, meaning.shape[shifted - reference.at.begin()], {{guarded, !is_within}}});
  return guarded;
}

Expr IndexedFormula::series(std::string_view word, expr::Span span,
                            const std::vector<expr::Subscript>& subscripts, const Expr& x,
                            const Resolver& resolve) {
  Meaning part = resolve(word, span);
  if (!part.series) return 1;  // Its own error has been reported.
  const Resolver as_part = [&](std::string_view, expr::Span) -> const Meaning& { return part; };
  const Expr value = value_of_series(*part.series, x, [&](const Expr& array) {
    part.value = array;
    return subscripts.empty() ? name(word, span, as_part)
                              : element(word, span, subscripts, as_part);
  });
  if (!value.is_constant() || !std::isnan(value.value())) return value;
  throw ParseError(span, fmt::format("this is beyond the times of the series '{}'", word),
                   "extend it, or add outside = \"hold\" to keep its first and last values");
}

Expr IndexedFormula::sum(expr::Span span, const std::vector<expr::Clause>& clauses,
                         const std::function<Expr()>& body) {
  const std::size_t outer_indices = indices_.size();
  const IndexSet outer = space_.all_indices();
  for (const expr::Clause& clause : clauses) {
    if (const auto twin = find_index(clause.index); twin && !has_index(outer, *twin))
      throw ParseError(clause.span, fmt::format("'{}' is an index twice", clause.index),
                       "rename one");
    add_index(clause.index, names_.dimensions.named(clause.dimension, clause.span), clause.span);
  }
  auto outer_sum =
      std::exchange(open_sum_, clauses.empty() ? std::optional(OpenSum()) : std::nullopt);
  const Expr summand = body();
  const bool mixes_forms = open_sum_ && open_sum_->whole_shape &&
                           indices_.size() > outer_indices + open_sum_->whole_at.size();
  open_sum_ = std::move(outer_sum);
  const IndexSet summed = space_.all_indices() & ~outer;
  if (summed == 0 || mixes_forms) {
    throw ParseError(span,
                     mixes_forms ? "it is not clear what this sum runs over"
                                 : "this sum has nothing to run over",
                     "write sum(X) for all of an array, or sum(X[a] for a in age)");
  }
  const Expr result = sum_over(space_, summand, summed);
  for (Shift& shift : shifts_) {
    const Expr leaves = leaves_range(shift, summand);
    if (!leaves.is(0)) shift.leaves_range[result] = sum_over(space_, leaves, summed) > 0;
  }
  for (; indices_.size() > outer_indices; indices_.pop_back()) space_.pop_index();
  return result;
}

/// It stands for its position, as in `age == 'child'`.
Expr IndexedFormula::label(std::string_view text, expr::Span span) const {
  std::set<int> places;
  std::vector<std::string> choices;
  for (const Index& index : indices_) {
    if (const auto place = names_.dimensions.find_label(index.dimension, text))
      places.insert(*place);
  }
  if (places.size() == 1) return *places.begin() + 1;
  for (const Index& index : indices_)
    std::ranges::copy(names_.dimensions[index.dimension].labels, std::back_inserter(choices));
  if (choices.empty())
    throw ParseError(span, "a label belongs in a subscript", "leave out the quotes");
  throw ParseError(span,
                   fmt::format(fmt::runtime(places.empty() ? "no index here has the label '{}'"
                                                           : "'{}' is a label of two dimensions"),
                               text),
                   places.empty() ? suggest(text, choices, "labels") : "write its position");
}

Expr IndexedFormula::parse(const Value& value, const Resolver& resolve,
                           const decltype(expr::Scope::call)& call) {
  const auto any_call = [&](std::string_view word, expr::Span span, const auto& arguments) {
    if (word == "incidence") return incidence(span, arguments);
    if (call) return call(word, span, arguments);
    std::vector<std::string> known = expr::function_names();
    known.emplace_back("incidence");
    throw ParseError(span, fmt::format("unknown function '{}'", word), did_you_mean(word, known));
  };
  return expression_of(value,
                       {.name = [&](auto word, auto span) { return name(word, span, resolve); },
                        .call = any_call,
                        .element = [&](auto word, auto span,
                                       const auto& at) { return element(word, span, at, resolve); },
                        .sum = std::bind_front(&IndexedFormula::sum, this),
                        .label = std::bind_front(&IndexedFormula::label, this),
                        .series = [&](auto word, auto span, const auto& at,
                                      const Expr& x) { return series(word, span, at, x, resolve); },
                        .is_series = std::bind_front(&Names::is_series, &names_),
                        .initial = std::bind_front(&Names::initial_value, &names_)});
}

/// A branch that a condition on the indices rules out is not read.
Expr IndexedFormula::leaves_range(const Shift& shift, const Expr& e) {
  const auto combine = [&](const Expr& node, const std::array<Expr, 3>& leaves) {
    if (shift.leaves_range.contains(node)) return shift.leaves_range.at(node);
    const auto& [a, b, c] = node.node()->operands;
    const auto is_decided = [&](expr::Op op, const Expr& test) {
      return node.op() == op && space_.is_constant(test);
    };
    if (leaves == std::array<Expr, 3>{}) return Expr();
    if (is_decided(expr::Op::select, a)) return leaves[0] || select(a, leaves[1], leaves[2]);
    if (is_decided(expr::Op::mul, a)) return leaves[0] || (a && leaves[1]);
    if (is_decided(expr::Op::mul, b)) return leaves[1] || (b && leaves[0]);
    return leaves[0] || leaves[1] || leaves[2];
  };
  return expr::fold<Expr>({e}, combine).front();
}

void IndexedFormula::note_use(const Expr& result, const Expr& part) {
  for (Shift& shift : shifts_) {
    if (const Expr leaves = leaves_range(shift, part); !leaves.is(0))
      shift.leaves_range[result] = leaves;
  }
}

void IndexedFormula::check_ranges(const Expr& e, const Expr& wanted, const Value& value) {
  for (const Shift& shift : shifts_) {
    if (sum_over(space_, select(wanted, leaves_range(shift, e), 0), space_.all_indices()).is(0))
      continue;
    const model::Dimension& dimension = names_.dimensions[shift.dimension];
    throw Diagnostic(
        place_within(value, shift.span.offset, shift.span.length),
        fmt::format("this index is out of range: {} goes from 1 to {}", dimension.name,
                    dimension.size()),
        "guard it, as in if(k > 1, X[k - 1], 0), or give that element an entry of its own");
  }
}

}  // namespace episweep::study
