#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/equilibria_report.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "cli/writing.hpp"
#include "expr/parse.hpp"
#include "store/descriptor.hpp"
#include "study/diagnostics.hpp"
#include "study/study.hpp"

namespace episweep::cli {
namespace {

/// A number or a constant expression; NaN for anything else.
double end_of_span(const std::string& text) {
  try {
    const expr::Expr value = expr::parse(text);
    return value.is_constant() ? value.value() : NAN;
  } catch (const expr::ParseError&) {
    return NAN;
  }
}

equilibria::Span parse_span(const model::Model& model, const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::size_t colon = text.find(':', equals);
  const double from =
      colon == text.npos ? NAN : end_of_span(text.substr(equals + 1, colon - equals - 1));
  const double to = end_of_span(text.substr(colon + 1));
  if (!std::isfinite(to - from) || from == to) {
    throw InputError(fmt::format(
        "--vary takes NAME=FROM:TO with two different numbers, such as beta=0.1:2, not '{}'",
        text));
  }
  const std::string name = text.substr(0, equals);
  std::vector<std::string> names(model.parameters.size());
  std::ranges::transform(model.parameters, names.begin(), &model::Parameter::name);
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    throw InputError(fmt::format("--vary: '{}' is not a parameter; {}", name,
                                 study::suggest(name, names, "parameters")));
  }
  return {static_cast<int>(found - names.begin()), std::min(from, to), std::max(from, to)};
}

void warn_of_gaps(const std::string& name, const equilibria::Diagram& diagram) {
  for (const double value : diagram.lost_at) {
    warn(
        fmt::format("a branch could not be followed beyond {} = {}: it may have a corner there, or "
                    "grow without bound",
                    name, format_number(value, 6)));
  }
  if (diagram.has_continuum)
    warn("some equilibria lie on a continuum, which is no curve and is not followed");
}

void report_branches(const Arguments& arguments, const model::Model& model, double start) {
  const equilibria::Span span = parse_span(model, *arguments.text("vary"));
  const std::string& name = model.parameters[span.parameter].name;
  const auto path = new_output(arguments);
  const equilibria::Diagram diagram = follow_branches(model, start, span, target_of(arguments));
  if (path) store::replace_text(*path, diagram_csv(model, name, diagram));
  if (arguments.has("json")) {
    Json json = census_json(model, equilibria::find_equilibria(model, start, target_of(arguments)));
    add_diagram(json, model, name, diagram);
    print_json(json);
  } else {
    if (!path) fmt::print("{}", diagram_csv(model, name, diagram));
    std::fflush(stdout);
    fmt::print(path ? stdout : stderr, "{}", diagram_text(model, name, diagram));
  }
  warn_of_gaps(name, diagram);
}

int list_equilibria(const Arguments& arguments) {
  const Study loaded = load_study(arguments);
  const study::Study& study = loaded.definition();
  const model::Model& model = scenario_of(arguments, study).model;
  if (model.states.empty()) throw InputError("a study with no [states] has no equilibria");
  if (arguments.has("output") && !arguments.has("vary"))
    throw InputError("-o writes branches, so it needs --vary NAME=FROM:TO");
  const double start = start_time(study);
  if (expr::depends_on(right_hand_side(model), {expr::time()})) {
    warn(fmt::format("the rates depend on time, and are held as they are at t = {}", start));
  }
  if (arguments.has("vary")) {
    report_branches(arguments, model, start);
    return 0;
  }
  const equilibria::Census census = equilibria::find_equilibria(model, start, target_of(arguments));
  arguments.has("json") ? print_json(census_json(model, census))
                        : fmt::print("{}", census_text(model, census));
  return 0;
}

}  // namespace

Command equilibria_command() {
  return {
      .name = "equilibria",
      .operands = "STUDY",
      .summary = "Find equilibria and their stability, or follow them as a parameter varies",
      .description =
          "Lists the disease-free and endemic equilibria that it finds at the stated values, with "
          "their eigenvalues and stability.\n\n"
          "With --vary it follows their branches around folds, prints them as CSV, and says "
          "whether the bifurcation at R0 = 1 is forward or backward.",
      .options = {{.name = "vary",
                   .value = "NAME=FROM:TO",
                   .help = "Follow the branches over this range of a parameter."},
                  output_option("Write the branches to this CSV file instead of standard output."),
                  scenario_option("examine"),
                  set_option(),
                  cpu_option(),
                  force_option(),
                  json_option()},
      .examples = {"equilibria neraph", "equilibria neraph --vary s1=0:0.5 -o branches.csv"},
      .run = list_equilibria};
}

}  // namespace episweep::cli
