// The capabilities that write a result file.
#include "episweep/run.hpp"

#include <algorithm>

#include "cluster/shard.hpp"
#include "cluster/submit.hpp"
#include "episweep/analyze.hpp"
#include "episweep/submit.hpp"
#include "support/machine.hpp"
#include "sweep/cost.hpp"
#include "sweep/shard_set.hpp"
#include "sweep/sweep.hpp"

namespace episweep {

Report run(const Study& study, const std::filesystem::path& file, const RunOptions& options) {
  check_threads(options.threads);
  return sweep::run(study.definition(), file, options);
}

Report merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& file,
             const Options& options) {
  check_threads(options.threads);
  return sweep::merge(find_shards(shards), file, options);
}

std::vector<std::filesystem::path> find_shards(const std::vector<std::filesystem::path>& paths) {
  return sweep::find_shards(paths);
}

Report analyze(const std::filesystem::path& file, const AnalyzeOptions& options) {
  check_threads(options.threads);
  const bool in_place = options.output.empty();
  Options writing = options;
  writing.force = options.force || in_place;
  return sweep::reanalyse(store::File::open(file), options.overrides,
                          in_place ? file : options.output, writing);
}

RunCost estimate_cost(const Study& study, const RunOptions& options) {
  return sweep::estimate_cost(study.definition(), options);
}

Submission submit(const Study& study, const SubmitOptions& options) {
  SubmitOptions complete = options;
  if (complete.output.empty()) complete.output = default_output(study);
  return cluster::submit(study.definition(), complete);
}

Shard parse_shard(const std::string& text) { return cluster::parse_shard(text); }

std::filesystem::path shard_path(const std::filesystem::path& path, Shard shard) {
  return path.parent_path() / fmt::format("{}.shard-{}-of-{}{}", path.stem().string(), shard.index,
                                          shard.count, path.extension().string());
}

std::filesystem::path default_output(const Study& study) {
  const std::string& name = study.name();
  std::string stem = name.substr(std::min(name.find_first_not_of(".-"), name.size()));
  std::ranges::replace_if(stem, [](unsigned char c) { return c <= ' ' || c == '/'; }, '_');
  return (stem.empty() ? "study" : stem) + ".h5";
}

}  // namespace episweep
