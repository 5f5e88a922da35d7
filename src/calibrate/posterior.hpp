// Draws from a study's posterior: its inputs' distributions, updated by its observations.
#pragma once

#include <memory>

#include "episweep/types/posterior.hpp"
#include "episweep/types/run.hpp"
#include "jit/target.hpp"
#include "sample/sampler.hpp"
#include "study/study.hpp"
#include "support/parallel.hpp"

namespace episweep::calibrate {

/// The rows of a design. Only a posterior's have more to them.
struct Draws {
  sample::Sampler sampler;
  std::optional<Posterior> posterior;
  std::vector<std::string> warnings;  ///< Whole sentences.
};

class PosteriorSampler {
 public:
  /// Makes `count` draws, of which fewer would be the first. It goes on from `saved`, unless that
  /// is empty. The study must outlive it.
  PosteriorSampler(const study::Study& study, const jit::Target& target, std::int64_t count,
                   std::string_view saved = {});
  ~PosteriorSampler();

  /// Works for a fraction of a second, if the runs are short enough. After `Stopped` it may still
  /// be saved. Throws `InputError` if the prior cannot produce the data.
  void advance(const Workers& workers);

  /// Whether it is past the point at which it could find that the prior cannot produce the data.
  bool has_foothold() const;
  bool is_finished() const;
  Progress progress() const;
  /// All that it has done, for the same study, count and version of the program.
  std::string saved() const;

  /// Once it is finished. No bit depends on the threads, or on where it was saved and taken up.
  Draws draws(const Workers& workers) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// About how many runs an easy posterior takes. A thin, curved one may take a hundred times as
/// many.
std::int64_t typical_runs(const sample::Design& design, std::int64_t count);

/// The first `count` rows of any design. A posterior's are drawn now, into memory.
Draws draws_of(const study::Study& study, std::int64_t count, const jit::Target& target,
               const Workers& workers);

}  // namespace episweep::calibrate
