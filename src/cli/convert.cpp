#include "episweep/convert.hpp"

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "episweep/error.hpp"
#include "support/files.hpp"

namespace episweep::cli {
namespace {

int convert_study(const Arguments& arguments) {
  const std::optional<std::string> output = arguments.text("output");
  if (!output) throw InputError("convert needs a file to write: add -o NAME.toml or -o NAME.xml");
  require_distinct(*output, arguments.operands[0]);
  warn(convert(load_study(arguments), *output, {.force = arguments.has("force")}).warnings);
  return 0;
}

}  // namespace

Command convert_command() {
  return {.name = "convert",
          .operands = "STUDY",
          .summary = "Write an SBML model as TOML, or a study's model as SBML",
          .description =
              "The ending of the output's name picks the format: .toml, or .xml for SBML Level 3 "
              "Version 2. SBML holds a model but not a study, so a warning names all that is left "
              "out. Strata are written out element by element.",
          .options = {output_option("The file to write.", "FILE"), set_option(), force_option()},
          .examples = {"convert model.xml -o model.toml", "convert neraph -o neraph.xml"},
          .run = convert_study};
}

}  // namespace episweep::cli
