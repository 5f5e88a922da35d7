#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "study/read_events.hpp"
#include "study/reading.hpp"
#include "study/strata/arrays.hpp"

namespace episweep::study {
namespace {

using expr::Expr;
using expr::Op;
using Relation = Constraint::Relation;

Control read_one_control(Reading& reading, const ElementEntry& entry) {
  const Study& study = reading.study;
  Control control{entry.meaning->index + entry.element};
  if (std::ranges::count(study.input_parameters, control.parameter) > 0) {
    throw Diagnostic(entry.place, fmt::format("'{}' is both an input and a control", entry.key),
                     "make the control a new parameter that multiplies the input");
  }
  check_keys(entry.value, {"min", "max", "pieces"}, "in a control", reading.diagnostics);
  control.min = number_of(required(entry.value, "min", "0"));
  const Value& max = required(entry.value, "max", "1");
  control.max = number_of(max);
  if (control.max < control.min) {
    throw Diagnostic(max.place, "max is less than min", "swap them");
  }
  if (!std::isfinite(control.max - control.min)) {
    throw Diagnostic(max.place, "this range is too wide",
                     "give bounds that the control could reach");
  }
  if (const Value* pieces = entry.value.find("pieces")) {
    control.pieces = static_cast<int>(integer_of(*pieces, 1, max_control_values));
    if (control.pieces > 1 && (!reading.document.find("time") || !can_run(study.model))) {
      throw Diagnostic(pieces->place, "pieces divide a run, but there is none",
                       "add [states] and [time], or remove pieces");
    }
    if (control.pieces > 1 && is_set_by_event(reading, base_name(entry.key))) {
      throw Diagnostic(pieces->place, "an event sets this parameter, so it cannot have pieces",
                       "make the control a new parameter that multiplies it");
    }
  }
  return control;
}

void read_controls(Reading& reading) {
  int values = 0;
  const auto read = [&](const ElementEntry& entry) {
    values += reading.study.controls.emplace_back(read_one_control(reading, entry)).pieces;
    if (values <= max_control_values) return;
    throw Diagnostic(entry.place,
                     fmt::format("the controls have more pieces in all than the limit of {}",
                                 max_control_values),
                     "use fewer pieces");
  };
  for (const ElementEntry& entry :
       entries_by_element(reading, reading.entries("controls"), {Kind::parameter}))
    reading.diagnostics.attempt([&] { read(entry); });
}

/// An expression like an output, where the mean of a condition may be called its probability.
Expr goal_expression(Reading& reading, const Value& value) {
  text_of(value);
  const Expr e = mean_expression(reading, value);
  for (const Control& control : reading.study.controls) {
    const model::Parameter& parameter = reading.study.model.parameters[control.parameter];
    if (control.pieces == 1 || !expr::depends_on(e, {parameter.symbol})) continue;
    reading.diagnostics.warn(
        {value.place,
         fmt::format("this uses '{}' outside a run, where only its first piece counts",
                     parameter.name),
         fmt::format("write integral({}) for the whole run", parameter.name)});
  }
  return e;
}

/// Whether the controls can change `e`, judging by its symbols.
bool may_depend_on_controls(const Study& study, Expr e) {
  expr::Vector given = parameter_symbols(study.model);
  for (const Control& control : study.controls)
    std::erase(given, study.model.parameters[control.parameter].symbol);
  return !substitute(e, expr::pair_up(given, expr::Vector(given.size(), std::numbers::e)))
              .is_constant();
}

void check_probability(const Constraint& constraint, const Place& place) {
  const auto is_equality = [](Expr e) { return e.op() == Op::equal; };
  if (constraint.relation == Relation::exactly || is_equality(constraint.value)) {
    throw Diagnostic(place, "a probability constraint cannot use ==",
                     "write one such as \"probability(R0 < 1) >= 0.95\"");
  }
  const double level = constraint.limit.value();
  const double share = constraint.relation == Relation::at_least ? level : 1 - level;
  if (level < 0 || level > 1 || share == (constraint.strict ? 1 : 0)) {
    throw Diagnostic(place, "this holds for every probability, or for none",
                     "use a level between 0 and 1, such as 0.95");
  }
}

void add_constraints(Reading& reading, const Value& source, Expr comparison) {
  const Op op = comparison.op();
  if (op == Op::logical_and) {
    for (const Expr& part : comparison.operands()) add_constraints(reading, source, part);
    return;
  }
  if (op != Op::less && op != Op::less_equal && op != Op::equal) {
    throw Diagnostic(source.place, "a constraint compares an output with a limit",
                     "write one such as \"budget <= 10\" or \"probability(R0 < 1) >= 0.95\"");
  }
  Constraint constraint{text_of(source), comparison.operand(0),
                        op == Op::equal ? Relation::exactly : Relation::at_most,
                        comparison.operand(1), op == Op::less};
  if (!constraint.limit.is_constant() && !may_depend_on_controls(reading.study, constraint.value)) {
    std::swap(constraint.value, constraint.limit);
    if (op != Op::equal) constraint.relation = Relation::at_least;
  }
  if (constraint.is_probability()) {
    check_probability(constraint, source.place);
  } else if (is_logical(constraint.value.op())) {
    throw Diagnostic(source.place, "the level of a probability must be a number",
                     "write one such as 0.95");
  }
  reading.study.objective->constraints.push_back(std::move(constraint));
}

void read_objective(Reading& reading, const Value& table) {
  Objective& objective = reading.study.objective.emplace();
  const Value* least = table.find("minimize");
  const Value* most = table.find("maximize");
  if ((least == nullptr) == (most == nullptr)) {
    throw Diagnostic(most != nullptr ? most->place : table.place,
                     "[objective] takes one of 'minimize' and 'maximize'",
                     "write one line such as minimize = \"cost\"");
  }
  objective.maximize = most != nullptr;
  reading.optional(&table, objective.maximize ? "maximize" : "minimize", [&](const Value& v) {
    objective.value = goal_expression(reading, v);
    objective.text = text_of(v);
  });
  reading.optional(&table, "subject_to", [&](const Value& list) {
    for (const Value* word : words_of(list)) {
      reading.diagnostics.attempt(
          [&] { add_constraints(reading, *word, goal_expression(reading, *word)); });
    }
  });
}

}  // namespace

void read_control(Reading& reading) {
  reading.diagnostics.attempt([&] { read_controls(reading); });
  if (const Value* table = reading.section("objective", {"minimize", "maximize", "subject_to"})) {
    reading.diagnostics.attempt([&] { read_objective(reading, *table); });
  }
}

}  // namespace episweep::study
