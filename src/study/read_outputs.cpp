#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "expr/incidence.hpp"
#include "expr/write_out.hpp"
#include "model/incidence.hpp"
#include "study/read_events.hpp"
#include "study/reading.hpp"
#include "study/strata/arrays.hpp"

namespace episweep::study {
namespace {

using expr::Expr;
using expr::ParseError;
using ProbeKind = model::Probe::Kind;

struct RunFunction {
  std::string_view name;
  ProbeKind kind;
  std::string_view second_argument;  ///< Empty if it takes one.
};

constexpr std::array<RunFunction, 10> run_functions = {{
    {"peak", ProbeKind::peak},
    {"peak_time", ProbeKind::peak_time},
    {"trough", ProbeKind::trough},
    {"final", ProbeKind::final},
    {"at", ProbeKind::at, "time"},
    {"integral", ProbeKind::integral},
    {"first_above", ProbeKind::first_above, "level"},
    {"last_above", ProbeKind::last_above, "level"},
    {"steady", ProbeKind::steady},
    {"critical", ProbeKind::critical},
}};

const RunFunction& find_run_function(std::string_view name, expr::Span span) {
  const auto found = std::ranges::find(run_functions, name, &RunFunction::name);
  if (found != run_functions.end()) return *found;
  std::vector<std::string> known = expr::function_names();
  known.emplace_back("occurrences");
  for (const RunFunction& function : run_functions) known.emplace_back(function.name);
  throw ParseError(span, fmt::format("unknown function '{}'", name),
                   suggest(name, known, "functions"));
}

/// Parses one output, and adds its probes to the model.
class OutputParser {
 public:
  OutputParser(Reading& reading, IndexedFormula& formula, const Value& value, bool is_mean)
      : reading_(reading), formula_(formula), value_(value), is_mean_(is_mean) {}

  Expr parse() {
    formula_.allow_incidence();
    const Expr e = formula_.parse(value_, std::bind_front(&OutputParser::name, this),
                                  std::bind_front(&OutputParser::call, this));
    if (has_incidence(e)) {
      throw Diagnostic(value_.place,
                       "an incidence changes during a run, but one number is needed here",
                       "put it within final(...), peak(...) or at(..., time)");
    }
    if (unreduced_.empty()) return e;
    const auto& [word, span] = unreduced_.front();
    throw Diagnostic(
        place_within(value_, span.offset, span.length),
        fmt::format("'{}' changes during a run, but one number is needed here", word),
        fmt::format("write final({0}), peak({0}), at({0}, time) or integral({0})", word));
  }

 private:
  const Meaning& name(std::string_view word, expr::Span span) {
    static const Meaning not_a_number{Kind::data, 0, NAN};
    Names& names = reading_.names;
    if (word == "nan" && names.find(word) == nullptr) return not_a_number;
    const Meaning& meaning = names.resolve(
        word, span, {Kind::state, Kind::parameter, Kind::definition, Kind::output, Kind::rt});
    if (names.has_state(meaning.value)) unreduced_.emplace_back(word, span);
    return meaning;
  }

  Expr call(std::string_view word, expr::Span span, const std::vector<expr::Argument>& arguments) {
    if (word == "probability") return probability(span, arguments);
    if (word == "occurrences") return occurrences(span, arguments);
    const RunFunction& function = find_run_function(word, span);
    const bool takes_two = !function.second_argument.empty();
    if (arguments.size() != (takes_two ? 2 : 1)) {
      throw ParseError(
          span, fmt::format("{} takes {}", word, takes_two ? "two arguments" : "one argument"),
          fmt::format("write {}(x{}{})", word, takes_two ? ", " : "", function.second_argument));
    }
    // There is a probe for each value of the indices that the arguments have.
    IndexSpace& space = formula_.space();
    const Expr both = arguments.front().value + (takes_two ? arguments.back().value : 0);
    const IndexSet indices = space.indices_of(both);
    if (space.grid_size(indices) > max_listed_elements)
      throw TooManyPoints(space.grid_size(indices));
    const expr::Argument x{space.on_grid(arguments.front().value, indices), arguments.front().span};
    const expr::Argument second{takes_two ? space.on_grid(arguments.back().value, indices) : 0,
                                arguments.back().span};
    const int size = static_cast<int>(space.grid_size(indices));
    std::erase_if(unreduced_, [&](const auto& use) {
      return use.second.offset >= x.span.offset &&
             use.second.offset < x.span.offset + x.span.length;
    });
    if (function.kind == ProbeKind::critical) {
      return space.element(critical_values(span, x, size), indices);
    }
    check_run(function, span);
    check_changes(function, x);
    if (takes_two) check_second(function, second);
    const Expr probe = space.element(
        function_of_run(reading_.study.model, reading_.study.time.value_or(model::TimeSpan{}),
                        function.kind, x.value, second.value, size),
        indices);
    formula_.note_use(probe, both);
    return probe;
  }

  /// Each element has a search of its own.
  Expr critical_values(expr::Span span, const expr::Argument& x, int size) {
    if (size > static_cast<int>(max_inputs))
      throw ParseError(x.span, fmt::format("critical is limited to {} elements", max_inputs));
    Expr values;
    for (int i = 0; const Expr& parameter : expr::written_out({x.value}, {size})) {
      check_critical(span, {parameter, x.span});
      values = overwritten(values, size, {i++},
                           add_probe(reading_.study.model, ProbeKind::critical, parameter));
    }
    return values;
  }

  Expr occurrences(expr::Span span, const std::vector<expr::Argument>& arguments) const {
    if (arguments.size() != 1 || !arguments.front().value.is_symbol())
      throw ParseError(span, "occurrences takes an event's name", "write occurrences(lockdown)");
    const model::Event& event = find_event(reading_.study.model, arguments.front());
    check_run({"occurrences", ProbeKind::final}, span);
    return add_probe(reading_.study.model, ProbeKind::final, model::occurrences_symbol(event.name));
  }

  Expr probability(expr::Span span, const std::vector<expr::Argument>& arguments) const {
    if (!is_mean_) {
      throw ParseError(span, "an output is of one run, so it cannot hold a probability",
                       "use probability(...) in [objective]");
    }
    if (arguments.size() != 1 || !is_logical(arguments.front().value.op())) {
      throw ParseError(span, "probability takes one condition", "write probability(R0 < 1)");
    }
    return arguments.front().value;
  }

  void check_critical(expr::Span span, const expr::Argument& x) {
    if (!reading_.study.model.infection) {
      throw ParseError(span, "critical needs R0", "add [r0], with infected = [...]");
    }
    const Expr& whole = x.value.op() == expr::Op::element ? x.value.operand(0) : x.value;
    const Meaning* meaning = whole.is_symbol() ? reading_.names.find(whole.name()) : nullptr;
    if (meaning == nullptr || meaning->kind != Kind::parameter) {
      throw ParseError(x.span, "critical takes the name of a parameter",
                       "write one such as critical(beta)");
    }
  }

  void check_run(const RunFunction& function, expr::Span span) const {
    if (!can_run(reading_.study.model)) {
      throw ParseError(span, fmt::format("{} needs a run, but there are no states", function.name),
                       "add [states] and their equations");
    }
    if (function.kind == ProbeKind::steady && !reading_.study.model.events.empty()) {
      throw ParseError(span, "steady cannot take events into account",
                       "use final(...), with a time.end by which the run has settled");
    }
    if (function.kind != ProbeKind::steady && reading_.document.find("time") == nullptr) {
      throw ParseError(span, fmt::format("{} needs a run, but there is no [time]", function.name),
                       "add [time], with end = ...");
    }
  }

  /// Warns of R0 in a function of a run, where the user most likely means Rt.
  void check_changes(const RunFunction& function, const expr::Argument& x) {
    if (!depends_on(x.value, {model::r0_symbol()}) || reading_.names.has_state(x.value) ||
        depends_on(x.value, {expr::time()})) {
      return;
    }
    const bool is_free = reading_.names.find("Rt")->kind == Kind::rt;
    warn_of_r0(reading_,
               {place_within(value_, x.span.offset, x.span.length),
                "R0 is one number for the whole run; the reproduction number at a time is Rt",
                fmt::format("write {}(Rt{}){}", function.name,
                            function.second_argument.empty() ? "" : ", ...",
                            is_free ? "" : ", and rename what the study itself calls Rt")});
  }

  void check_second(const RunFunction& function, const expr::Argument& second) {
    if (expr::depends_on(second.value, {expr::time()})) {
      throw ParseError(second.span,
                       fmt::format("the {} cannot depend on t", function.second_argument),
                       "move what changes into the first argument");
    }
    const auto& time = reading_.study.time;
    if (function.kind != ProbeKind::at || !time || !second.value.is_constant()) return;
    if (second.value.value() >= time->start && second.value.value() <= time->end) return;
    reading_.diagnostics.warn({place_within(value_, second.span.offset, second.span.length),
                               "this time is outside the run, so the output is NaN",
                               fmt::format("the run goes from {} to {}", time->start, time->end)});
  }

  Reading& reading_;
  IndexedFormula& formula_;
  const Value& value_;
  bool is_mean_;
  /// The names that change with the states, and are not yet inside a function of a run.
  std::vector<std::pair<std::string, expr::Span>> unreduced_;
};

void declare_r0(Reading& reading) {
  const Table& table = reading.entries("outputs");
  const auto name_of = [](const Entry& entry) { return base_name(entry.key); };
  if (const auto clash = std::ranges::find(table, "R0", name_of); clash != table.end()) {
    throw Diagnostic(clash->place, "'R0' is the output that [r0] computes",
                     "choose another name, such as R0_given");
  }
  reading.names.declare_r0(model::r0_symbol(), reading.document.find("r0")->place);
  reading.study.model.outputs.push_back({"R0", model::r0_symbol()});
}

/// An output of the study's own with this name takes its place.
void declare_log_likelihood(Reading& reading) {
  const Value* table = reading.document.find("observations");
  const Meaning* own = reading.names.find("log_likelihood");
  if (reading.study.observations.empty() || (own != nullptr && own->kind == Kind::output)) return;
  model::Model& model = reading.study.model;
  const Expr symbol = model::log_likelihood_symbol();
  if (own == nullptr) {
    reading.names.declare("log_likelihood", table->place, Kind::output, std::ssize(model.outputs))
        .value = symbol;
  }
  model.probes.push_back({ProbeKind::log_likelihood, symbol});
  model.outputs.push_back({"log_likelihood", symbol});
}

Parse parse_output(Reading& reading, bool is_mean) {
  return [&reading, is_mean](IndexedFormula& formula, const Value& value) {
    return OutputParser(reading, formula, value, is_mean).parse();
  };
}

/// Outside a function of a run, t is the start time, also where a later one uses this output.
Expr at_start(const Reading& reading, const Expr& e) {
  return substitute(e, {{expr::time(), start_time(reading.study)}});
}

}  // namespace

Expr mean_expression(Reading& reading, const Value& value) {
  const Expr e = at_start(reading, read_scalar(reading, value, parse_output(reading, true)));
  if (depends_on(e, {model::log_likelihood_symbol()})) {
    throw Diagnostic(value.place, "controls cannot be chosen by the log-likelihood",
                     "make them [inputs], and use 'episweep fit'");
  }
  return expr::written_out({e}).front();
}

void read_outputs(Reading& reading) {
  model::Model& model = reading.study.model;
  if (model.infection) declare_r0(reading);
  const std::vector<Variable> variables = variables_in(reading.entries("outputs"));
  bool is_declared = true;
  for (const Variable& variable : variables) {
    is_declared &= reading.diagnostics.attempt([&] {
      const int first = static_cast<int>(model.outputs.size());
      const Meaning& meaning =
          declare_variable(reading, variable, Kind::output, first, max_listed_elements - first);
      for (std::string& name : element_names(model, variable.name, meaning.shape))
        model.outputs.push_back({std::move(name)});
      if (!meaning.shape.empty())
        reading.study.output_arrays.push_back({variable.name, meaning.shape, first});
    });
  }
  if (!is_declared) reading.diagnostics.stop_unless_clean();
  declare_log_likelihood(reading);
  if (model.infection) reading.names.declare_rt(reading.document.find("r0")->place);

  for (const int i : dependency_order(variables, reading.diagnostics)) {
    reading.diagnostics.attempt([&] {
      Meaning& meaning = *reading.names.find(variables[i].name);
      meaning.value = at_start(
          reading, read_array(reading, variables[i], meaning, parse_output(reading, false)).value);
      const int size = size_of(model, meaning.shape);
      for (int k = meaning.index; const Expr& formula : expr::written_out({meaning.value}, {size}))
        model.outputs[k++].value = formula;
    });
  }
}

}  // namespace episweep::study
