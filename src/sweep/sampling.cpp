#include "sweep/sampling.hpp"

#include <fmt/format.h>

#include <chrono>
#include <fstream>
#include <sstream>

#include "episweep/version.hpp"
#include "support/files.hpp"
#include "sweep/checkpointed_write.hpp"

namespace episweep::sweep {
namespace {

/// FNV-1a, which is the same on every machine.
std::uint64_t fingerprint_of(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return hash;
}

/// Where a sampler's state is kept: under one name while it works, and another once it has
/// finished.
class DrawsFile {
 public:
  DrawsFile(const study::Study& study, const std::filesystem::path& result, bool is_shared)
      : heading_(
            fmt::format("episweep {} posterior {:016x}", version(), fingerprint_of(study.text))),
        finished_(is_shared ? result.parent_path() /
                                  fmt::format("posterior-{:016x}.draws", fingerprint_of(heading_))
                            : hidden_sibling(result, "draws")),
        unfinished_(finished_.string() + ".partial") {}

  const std::filesystem::path& path() const { return finished_; }

  /// Empty if there is none, or if it is damaged or of another study.
  std::string read(bool finished) const {
    std::ifstream file(finished ? finished_ : unfinished_, std::ios::binary);
    std::string line;
    if (!std::getline(file, line) || !line.starts_with(heading_)) return {};
    std::ostringstream rest;
    rest << file.rdbuf();
    return line == first_line(rest.view()) ? std::move(rest).str() : "";
  }

  void write(const calibrate::PosteriorSampler& sampler) const {
    std::string bytes = sampler.saved();
    bytes.insert(0, first_line(bytes) + "\n");
    replace_text(sampler.is_finished() ? finished_ : unfinished_, bytes);
    if (sampler.is_finished()) remove(false);
  }

  void remove(bool finished) const {
    std::error_code ignored;
    std::filesystem::remove(finished ? finished_ : unfinished_, ignored);
  }

 private:
  std::string first_line(std::string_view state) const {
    return fmt::format("{} {:016x}", heading_, fingerprint_of(state));
  }

  std::string heading_;
  std::filesystem::path finished_, unfinished_;
};

void sample_with_checkpoints(calibrate::PosteriorSampler& sampler, const DrawsFile& file,
                             const Options& options, Destination& destination) try {
  using Clock = std::chrono::steady_clock;
  // Saving takes a twentieth of the time at most.
  constexpr Clock::duration least_interval = std::chrono::seconds(1);
  constexpr int work_per_saving = 20;
  for (auto due = Clock::now() + least_interval; !sampler.is_finished();) {
    if (options.on_progress) options.on_progress(sampler.progress());
    sampler.advance(workers_for(options));
    const auto now = Clock::now();
    if (now < due && !sampler.is_finished()) continue;
    file.write(sampler);
    due = Clock::now() + std::max(least_interval, work_per_saving * (Clock::now() - now));
    if (sampler.has_foothold() && !sampler.is_finished()) destination.file();
  }
} catch (const Stopped&) {
  file.write(sampler);
  throw;
} catch (const InputError&) {
  file.remove(false);
  throw;
}

/// Returns the finished state if another process makes it. Otherwise this one gets the lock.
std::string wait_for_draws(const DrawsFile& file, std::int64_t count, const Options& options,
                           std::optional<WriteLock>& lock) {
  constexpr std::chrono::milliseconds pause{200};
  for (;; std::this_thread::sleep_for(pause)) {
    if (std::string state = file.read(true); !state.empty()) return state;
    try {
      lock.emplace(file.path());
      return file.read(true);
    } catch (const Locked&) {
      throw_if_stopped(options.stop);
      if (options.on_progress) options.on_progress({Progress::Stage::waiting, 0, count});
    }
  }
}

}  // namespace

calibrate::Draws draw_rows(const study::Study& study, const jit::Target& target,
                           const std::filesystem::path& path, const RunOptions& options,
                           Destination& destination) {
  if (!is_posterior(study.design)) return {sample::Sampler(study.design)};
  const DrawsFile file(study, path, options.shards > 1);
  const std::int64_t count = study.design.samples;
  std::optional<WriteLock> lock;
  std::string state = wait_for_draws(file, count, options, lock);
  if (state.empty()) state = file.read(false);
  calibrate::PosteriorSampler sampler(study, target, count, std::exchange(state, {}));
  sample_with_checkpoints(sampler, file, options, destination);
  lock.reset();
  return sampler.draws(workers_for(options));
}

void discard_draws(const study::Study& study, const std::filesystem::path& path,
                   const RunOptions& options) {
  if (is_posterior(study.design) && options.shards == 1) DrawsFile(study, path, false).remove(true);
}

sample::Sampler stored_rows(const study::Study& study, const store::File& file) {
  if (!is_posterior(study.design)) return sample::Sampler(study.design);
  return sample::Sampler([&](std::int64_t first, std::int64_t count) {
    Eigen::MatrixXd rows(count, study.design.inputs.size());
    for (Eigen::Index j = 0; const sample::Input& input : study.design.inputs)
      file.read_into("inputs/" + input.name, {{first, count}},
                     std::span(rows.col(j++).data(), count));
    return rows;
  });
}

}  // namespace episweep::sweep
