#include "episweep/study.hpp"

#include "episweep/run.hpp"
#include "sweep/sweep.hpp"

namespace episweep {

Study::Study(study::Study definition)
    : definition_(std::make_shared<const study::Study>(std::move(definition))) {}

Study Study::load(const std::string& path_or_model, const std::vector<std::string>& overrides) {
  return Study(study::load(path_or_model, overrides));
}

Study Study::parse(const std::string& text, const std::vector<std::string>& overrides) {
  return Study(study::load_text(text, overrides));
}

const std::string& Study::name() const { return definition_->name; }
const std::string& Study::text() const { return definition_->text; }
std::int64_t Study::samples() const { return sample::row_count(definition_->design); }
const std::vector<std::string>& Study::warnings() const { return definition_->warnings; }

Report run(const Study& study, const std::filesystem::path& file, const RunOptions& options) {
  return sweep::run(study.definition(), file, options);
}

Report merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& file,
             const Options& options) {
  return sweep::merge(shards, file, options);
}

}  // namespace episweep
