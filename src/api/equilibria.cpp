#include "episweep/equilibria.hpp"

#include "api/names.hpp"
#include "bifurcation/equilibria.hpp"
#include "episweep/error.hpp"
#include "expr/parse.hpp"
#include "expr/walk.hpp"
#include "model/written_out.hpp"
#include "support/format.hpp"

namespace episweep {
namespace {

model::Model model_with_states(const Study& study, const EquilibriaOptions& options) {
  const model::Model& model = api::scenario_named(study.definition(), options.scenario).model;
  if (model.states.empty()) throw InputError("a study with no [states] has no equilibria");
  return written_out(model, start_time(study.definition()), "the search for equilibria");
}

/// Fills in what an `EquilibriumSet` and a `BifurcationDiagram` both say of their model.
void describe_model(auto& result, const model::Model& model, double start) {
  result.states = api::names_of(model.states);
  result.has_r0 = model.infection.has_value();
  if (!targets_of(model.events).empty()) {
    result.warnings.emplace_back(
        "events are left out: these are the equilibria of the equations alone, with the parameters "
        "as they start");
  }
  if (!expr::depends_on(right_hand_side(model), {expr::time()})) return;
  result.warnings.push_back(
      fmt::format("the rates depend on time, and are held as they are at t = {}", start));
}

/// A number or a constant expression; NaN for anything else.
double end_of_range(const std::string& text) {
  try {
    const expr::Expr value = expr::parse(text);
    return value.is_constant() ? value.value() : NAN;
  } catch (const expr::ParseError&) {
    return NAN;
  }
}

bool is_usable(const ParameterRange& range) {
  return std::isfinite(range.to - range.from) && range.from != range.to;
}

}  // namespace

EquilibriumSet equilibria(const Study& study, const EquilibriaOptions& options) {
  const model::Model model = model_with_states(study, options);
  const double start = start_time(study.definition());
  EquilibriumSet found = bifurcation::find_equilibria(model, start, jit::find_target(options.cpu));
  describe_model(found, model, start);
  return found;
}

BifurcationDiagram bifurcation_diagram(const Study& study, const ParameterRange& range,
                                       const EquilibriaOptions& options) {
  const model::Model model = model_with_states(study, options);
  const int parameter = api::place_of_parameter(study.definition(), range.name);
  if (!is_usable(range)) {
    throw InputError(fmt::format("the range of '{}' needs two different numbers, not {} and {}",
                                 range.name, range.from, range.to));
  }
  const double start = start_time(study.definition());
  const auto [from, to] = std::minmax(range.from, range.to);
  BifurcationDiagram diagram = bifurcation::follow_branches(model, start, {parameter, from, to},
                                                            jit::find_target(options.cpu));

  diagram.parameter = range.name;
  describe_model(diagram, model, start);
  for (const double value : diagram.lost_at) {
    diagram.warnings.push_back(
        fmt::format("a branch could not be followed beyond {} = {}: it may have a corner there, or "
                    "grow without bound",
                    range.name, format_number(value, 6)));
  }
  if (diagram.has_continuum)
    diagram.warnings.emplace_back(
        "some equilibria lie on a continuum, which is not a curve and is not followed");
  return diagram;
}

ParameterRange parse_parameter_range(const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::size_t colon = text.find(':', equals);
  if (colon != text.npos) {
    ParameterRange range{text.substr(0, equals),
                         end_of_range(text.substr(equals + 1, colon - equals - 1)),
                         end_of_range(text.substr(colon + 1))};
    if (is_usable(range)) return range;
  }
  throw InputError(fmt::format(
      "--vary takes NAME=FROM:TO with two different numbers, such as beta=0.1:2, not '{}'", text));
}

}  // namespace episweep
