#include "study/strata/arrays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "study/strata/literals.hpp"
#include "support/format.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

/// Lists and sparse entries run over the key's indices.
Expr read_indexed(Reading& reading, IndexedFormula& formula, const Value& value,
                  const Parse& parse) {
  const Dimensions& dimensions = reading.names.dimensions;
  const model::Shape shape = formula.shape();
  IndexSpace& space = formula.space();
  if (!shape.empty() && value.find("entries")) {
    Reference sparse{0, std::make_shared<DataValues>(read_sparse_entries(value, shape, dimensions)),
                     dimensions.extents_of(shape)};
    for (int index = 0; index < std::ssize(shape); ++index) sparse.at.push_back({index});
    return space.element(sparse);
  }
  if (const auto* text = value.as<std::string>();
      text != nullptr && !shape.empty() && text->ends_with(".csv"))
    throw Diagnostic(value.place, "this is read as a formula",
                     fmt::format("for a file, write {{ file = {} }}", write_value(value)));
  if (shape.empty() || !value.as<Array>()) return parse(formula, value);
  const std::vector<const Value*> elements = elements_in(value, shape, dimensions);
  const int size = static_cast<int>(elements.size());
  std::vector<double> numbers(size);
  std::map<int, Expr> formulas;
  for (int i = 0; i < size; ++i) {
    const Expr e = elements[i]->as_number() ? number_of(*elements[i])
                                            : read_scalar(reading, *elements[i], parse);
    if (e.is_constant()) numbers[i] = e.value();
    if (!e.is_constant()) formulas[i] = e;
    if (formulas.size() * size > max_terms) throw TooManyPoints(static_cast<double>(size) * size);
  }
  Expr array = expr::data(std::move(numbers));
  for (const auto& [i, e] : formulas) array = overwritten(array, size, {i}, e);
  return space.element(array, space.all_indices());
}

/// An entry with its key bound.
struct BoundEntry {
  BoundEntry(Reading& reading, const Entry& entry, const Meaning& meaning, Brackets brackets)
      : entry(entry),
        formula(reading.names, reading.diagnostics),
        target(formula.bind(parse_key(entry), meaning, brackets)),
        selects(formula.space().onto(0, target).second) {}

  const Entry& entry;
  IndexedFormula formula;
  Reference target;
  Expr selects;
};

/// Those for more elements come first.
std::vector<std::unique_ptr<BoundEntry>> bind_entries(Reading& reading, const Variable& variable,
                                                      const Meaning& meaning, Brackets brackets) {
  const double size = reading.names.dimensions.size_of(meaning.shape);
  if (size > max_elements || size * variable.entries.size() > max_terms) {
    throw Diagnostic(
        variable.place,
        fmt::format("{} has {:.3g} elements in {}, more than the limit of {} in one or {} in all",
                    variable.name, size, format_count(std::ssize(variable.entries), "key"),
                    format_count(max_elements), format_count(max_terms)),
        "read it from a file; data may be sparse");
  }
  std::vector<std::unique_ptr<BoundEntry>> bound;
  for (const Entry* entry : variable.entries) {
    auto next = std::make_unique<BoundEntry>(reading, *entry, meaning, brackets);
    for (const auto& earlier : bound) {
      if (earlier->selects != next->selects || earlier->entry.place.source != entry->place.source ||
          earlier->formula.shape() != next->formula.shape())
        continue;
      throw Diagnostic(
          entry->place,
          fmt::format("'{}' names the same elements as '{}'", entry->key, earlier->entry.key),
          "keep one");
    }
    bound.push_back(std::move(next));
  }
  std::ranges::stable_sort(bound, std::greater(), [&](const auto& one) {
    return std::pair(total(one->selects, static_cast<int>(size)).value(),
                     one->formula.shape().size());
  });
  return bound;
}

/// Whether the entry of an input's table may differ between the elements.
bool is_by_element(const Entry& argument) {
  const auto* text = argument.value.as<std::string>();
  if (argument.key == "dist" || argument.key == "values" || argument.key == "weights") return false;
  return argument.value.as<Array>() || (text != nullptr && *text != "log" && *text != "linear");
}

void add_element_entries(Reading& reading, const Variable& variable, const Meaning& meaning,
                         std::vector<ElementEntry>& entries) {
  const model::Model& model = reading.study.model;
  const int size = size_of(model, meaning.shape);
  std::map<int, Entry> by_element;
  for (const auto& bound : bind_entries(reading, variable, meaning, Brackets::dimensions)) {
    const Entry& entry = bound->entry;
    if (total(bound->selects, size).value() > max_inputs)
      throw Diagnostic(entry.place,
                       fmt::format("'{}' has more elements than the limit of {} that may vary",
                                   entry.key, max_inputs));
    std::map<std::string, Expr> arguments;
    for (const Entry& argument : entry.value.as<Table>() ? *entry.value.as<Table>() : Table()) {
      if (argument.value.find("file") != nullptr)
        throw Diagnostic(argument.value.place, "an argument cannot be a file",
                         "read the file in [data], and name that here");
      if (!is_by_element(argument)) continue;
      const Expr e = read_indexed(reading, bound->formula, argument.value,
                                  parse_constant(reading.names, "this", {}));
      bound->formula.check_ranges(e, 1, argument.value);
      arguments[argument.key] = bound->formula.space().onto(e, bound->target).first;
    }
    for (int i = 0; i < size; ++i) {
      if (value_at(bound->selects, i) == 0) continue;
      Entry& own = by_element[i] = {element_name(model, variable.name, meaning.shape, i),
                                    entry.place, entry.value};
      for (const auto& [key, values] : arguments) own.value.find(key)->data = value_at(values, i);
    }
  }
  for (auto& [i, entry] : by_element) entries.push_back({std::move(entry), &meaning, i});
}

}  // namespace

Parse parse_with(const Resolver& resolve) {
  return [=](IndexedFormula& formula, const Value& value) { return formula.parse(value, resolve); };
}

Parse parse_observable(Names& names) {
  return [&names](IndexedFormula& formula, const Value& value) {
    formula.allow_incidence();
    return formula.parse(value, names.in_rates());
  };
}

Parse parse_fixed(Names& names, std::string_view what, std::string_view own) {
  return [=, &names](IndexedFormula& formula, const Value& value) {
    const Expr e = formula.parse(value, names.in_fixed(what, own));
    if (!formula.space().depends_on_time(e)) return e;
    throw Diagnostic(value.place, fmt::format("{} cannot depend on the time t", what),
                     "use parameters and numbers");
  };
}

Parse parse_constant(Names& names, std::string_view what, const std::string& name) {
  const std::string advice =
      name.empty() ? "use numbers and data"
                   : fmt::format("move '{}' to {}", name,
                                 what == "data" ? "[definitions], or for a scenario to [parameters]"
                                                : "[definitions]");
  const auto resolve = [=, &names](std::string_view word, expr::Span span) -> const Meaning& {
    const Meaning* meaning = names.find(word);
    if (meaning == nullptr) {
      throw expr::ParseError(span, fmt::format("expected a number, but found the name '{}'", word),
                             "write a number, or a constant expression such as \"1 / 7\"");
    }
    if (meaning->kind == Kind::data || meaning->kind == Kind::dimension)
      return names.resolve(word, span, {});
    throw expr::ParseError(
        span, fmt::format("{} is a constant, so it cannot depend on '{}'", what, word),
        name.empty() ? advice : fmt::format("{}, where it follows '{}'", advice, word));
  };
  return [=](IndexedFormula& formula, const Value& value) {
    const Expr e = formula.parse(value, resolve);
    if (!formula.space().depends_on_time(e)) return e;
    throw Diagnostic(value.place,
                     fmt::format("{} is a constant, so it cannot depend on the time t", what),
                     advice);
  };
}

const Value& plain_value(const Value& value) {
  const Value* inner = value.find("value");
  return inner != nullptr ? *inner : value;
}

ArrayValue read_array(Reading& reading, const Variable& variable, const Meaning& meaning,
                      const Parse& parse, Brackets brackets) {
  const auto bound = bind_entries(reading, variable, meaning, brackets);
  ArrayValue array;
  for (auto one = bound.rbegin(); one != bound.rend(); ++one) {
    auto& [entry, formula, target, selects] = **one;
    const Value& value = plain_value(entry.value);
    within_limits(value.place, [&, &formula = formula, &target = target, &selects = selects] {
      const Expr e = read_indexed(reading, formula, value, parse);
      const Expr is_wanted = selects && !array.is_given;
      formula.check_ranges(e,
                           formula.is_in_range(target) &&
                               formula.space().element({is_wanted, {}, target.extents, target.at}),
                           value);
      array = {select(is_wanted, formula.space().onto(e, target).first, array.value),
               selects || array.is_given};
    });
  }
  return array;
}

Expr read_scalar(Reading& reading, const Value& value, const Parse& parse) {
  return within_limits(value.place, [&] {
    IndexedFormula formula(reading.names, reading.diagnostics);
    const Expr e = parse(formula, value);
    formula.check_ranges(e, 1, value);
    return e;
  });
}

Selection select_elements(Reading& reading, const std::string& word, const Place& place,
                          const std::vector<Kind>& kinds) {
  const Key key = parse_key(word, place);
  Selection selection{&reading.names.lookup(key.name, place, kinds), std::string(key.name)};
  const Entry entry{word, place};
  const Expr selects = BoundEntry(reading, entry, *selection.meaning, Brackets::dimensions).selects;
  for (int i = 0; i < size_of(reading.study.model, selection.meaning->shape); ++i) {
    if (value_at(selects, i) != 0) selection.elements.push_back(i);
  }
  selection.is_whole = selects.is(1);
  return selection;
}

std::vector<ElementEntry> entries_by_element(Reading& reading, const Table& table,
                                             const std::vector<Kind>& kinds) {
  std::vector<ElementEntry> entries;
  for (const Variable& variable : variables_in(table)) {
    reading.diagnostics.attempt([&] {
      const Meaning& meaning = reading.names.lookup(variable.name, variable.place, kinds);
      if (meaning.shape.empty() && variable.entries.size() == 1 &&
          variable.entries[0]->key == variable.name) {
        entries.push_back({*variable.entries[0], &meaning, 0});
      } else {
        within_limits(variable.place,
                      [&] { add_element_entries(reading, variable, meaning, entries); });
      }
    });
  }
  return entries;
}

}  // namespace episweep::study
