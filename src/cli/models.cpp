#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "expr/spelling.hpp"
#include "study/builtin.hpp"
#include "study/study.hpp"

namespace episweep::cli {
namespace {

const study::BuiltinModel& find_model(const std::string& name) {
  if (const study::BuiltinModel* model = study::find_builtin(name)) return *model;
  std::vector<std::string> names;
  for (const study::BuiltinModel& model : study::builtin_models()) names.emplace_back(model.name);
  const std::string hint = expr::did_you_mean(name, names);
  throw InputError(
      fmt::format("there is no built-in model '{}'; {}", name,
                  hint.empty() ? fmt::format("choose from {}", fmt::join(names, ", ")) : hint));
}

std::vector<std::string> state_names(const study::Study& model) {
  std::vector<std::string> names;
  for (const model::State& state : model.model.states) names.push_back(state.name);
  return names;
}

Json describe_model(const study::BuiltinModel& builtin) {
  const study::Study model = study::load_text(std::string(builtin.text));
  return Json::Object{{"name", std::string(builtin.name)},
                      {"description", model.description},
                      {"doi", model.doi},
                      {"states", state_names(model)}};
}

void list_models(bool as_json) {
  if (as_json) {
    Json list;
    for (const auto& builtin : study::builtin_models()) list.push_back(describe_model(builtin));
    return print_json(list);
  }
  std::vector<Row> rows = {{"model", "states", "description"}};
  for (const study::BuiltinModel& builtin : study::builtin_models()) {
    const study::Study model = study::load_text(std::string(builtin.text));
    rows.push_back({std::string(builtin.name), fmt::to_string(fmt::join(state_names(model), " ")),
                    model.description});
  }
  fmt::print("{}", format_table(rows, "l"));
}

int models(const Arguments& arguments) {
  if (arguments.operands.empty()) {
    list_models(arguments.has("json"));
    return 0;
  }
  const study::BuiltinModel& model = find_model(arguments.operands[0]);
  if (arguments.has("json")) {
    Json json = describe_model(model);
    json["text"] = std::string(model.text);
    print_json(json);
  } else {
    fmt::print("{}", model.text);
  }
  return 0;
}

}  // namespace

Command models_command() {
  return {.name = "models",
          .operands = "[NAME]",
          .summary = "List the built-in models, or print one as a starting point",
          .description =
              "Lists the built-in models. With a NAME, prints that model's file, to be saved and "
              "edited. A study can also build on one as it is, with model = \"NAME\".",
          .options = {json_option()},
          .examples = {"models", "models neraph > mine.toml"},
          .run = models};
}

}  // namespace episweep::cli
