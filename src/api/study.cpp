#include "episweep/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "api/names.hpp"
#include "episweep/error.hpp"
#include "episweep/models.hpp"
#include "study/io/builtin.hpp"
#include "support/spelling.hpp"

namespace episweep {

using api::names_of;

Study::Study(study::Study definition)
    : definition_(std::make_shared<const study::Study>(std::move(definition))) {}

Study Study::load(const std::string& path_or_model, const std::vector<std::string>& overrides) {
  return Study(study::load(path_or_model, overrides));
}

Study Study::parse(const std::string& text, const std::vector<std::string>& overrides) {
  return Study(study::load_text(text, overrides));
}

const std::string& Study::name() const { return definition_->name; }
const std::string& Study::description() const { return definition_->description; }
const std::string& Study::doi() const { return definition_->doi; }
const std::string& Study::time_unit() const { return definition_->time_unit; }
const std::string& Study::text() const { return definition_->text; }
std::int64_t Study::samples() const { return sample::row_count(definition_->design); }
const std::vector<std::string>& Study::warnings() const { return definition_->warnings; }

std::vector<std::string> Study::states() const { return state_names(definition_->model); }
std::vector<std::string> Study::parameters() const {
  return names_of(definition_->model.parameters);
}
std::vector<std::string> Study::inputs() const { return names_of(definition_->design.inputs); }
std::vector<std::string> Study::outputs() const { return names_of(definition_->model.outputs); }
std::vector<std::string> Study::scenarios() const { return names_of(definition_->scenarios); }

std::vector<std::string> Study::dimensions() const {
  return names_of(definition_->model.dimensions);
}

const std::vector<std::string>& Study::labels(const std::string& dimension) const {
  return definition_->model.dimensions[api::place_of(dimension, dimensions(), "dimension")].labels;
}

std::vector<std::string> builtin_model_names() { return names_of(study::builtin_models()); }

std::string builtin_model_text(const std::string& name) {
  if (const study::BuiltinModel* model = study::find_builtin(name)) return std::string(model->text);
  const std::vector<std::string> names = builtin_model_names();
  const std::string hint = did_you_mean(name, names);
  throw InputError(
      fmt::format("there is no built-in model '{}'; {}", name,
                  hint.empty() ? fmt::format("choose from {}", fmt::join(names, ", ")) : hint));
}

}  // namespace episweep
