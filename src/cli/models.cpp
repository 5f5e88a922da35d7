#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "episweep/models.hpp"

namespace episweep::cli {
namespace {

Json describe_model(const std::string& name) {
  const Study model = Study::parse(builtin_model_text(name));
  return Json::Object{{"name", name},
                      {"description", model.description()},
                      {"doi", model.doi()},
                      {"states", model.states()}};
}

void list_models(bool as_json) {
  if (as_json) {
    Json list;
    for (const std::string& name : builtin_model_names()) list.push_back(describe_model(name));
    return print_json(list);
  }
  std::vector<Row> rows = {{"model", "states", "description"}};
  for (const std::string& name : builtin_model_names()) {
    const Study model = Study::parse(builtin_model_text(name));
    rows.push_back({name, fmt::to_string(fmt::join(model.states(), " ")), model.description()});
  }
  fmt::print("{}", format_table(rows, "l"));
}

int models(const Arguments& arguments) {
  if (arguments.operands.empty()) {
    list_models(arguments.has("json"));
    return 0;
  }
  const std::string& name = arguments.operands[0];
  if (arguments.has("json")) {
    Json json = describe_model(name);
    json["text"] = builtin_model_text(name);
    print_json(json);
  } else {
    fmt::print("{}", builtin_model_text(name));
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
