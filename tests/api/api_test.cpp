#include <gmock/gmock.h>
#include <unistd.h>

#include <cmath>

#include "episweep/episweep.hpp"

namespace episweep {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

constexpr const char* decay = R"toml(
[states]
x = 1
[parameters]
k = 1
[equations]
x = "-k * x"
[time]
end = 2
save_every = 1
[inputs]
k = { min = 0, max = 3, points = 4 }
[design]
method = "grid"
[outputs]
last = "final(x)"
)toml";

class Api : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path); }
  const std::filesystem::path path = testing::TempDir() + std::to_string(getpid()) + "api.h5";
};

TEST_F(Api, RunsAStudyAndReadsItBack) {
  const Study study = Study::parse(decay);
  const Report report = run(study, path);
  EXPECT_TRUE(report.succeeded);
  EXPECT_EQ(report.finished, 4);

  const Results results = Results::open(path);
  EXPECT_EQ(results.study().text(), study.text());
  EXPECT_THAT(results.names("input"), ElementsAre("k"));
  EXPECT_THAT(results.coordinates("time"), ElementsAre(0, 1, 2));
  EXPECT_THAT(results.read("status").values, ElementsAre(1, 1, 1, 1));
  const Array x = results.read("trajectories/x", 1, 2);
  EXPECT_THAT(x.axes, ElementsAre("scenario", "sample", "time"));
  EXPECT_THAT(x.shape, ElementsAre(1, 2, 3));
  EXPECT_THAT(x.values, Pointwise(DoubleNear(1e-5), {1.0, std::exp(-1), std::exp(-2),  //
                                                     1.0, std::exp(-2), std::exp(-4)}));
  EXPECT_THROW(results.read("outputs/first"), InputError);
  EXPECT_THROW(results.read("outputs/last", 5), InputError);
  EXPECT_THROW(run(study, path), InputError);
}

TEST_F(Api, StopsWhenToldAndResumes) {
  const Study study = Study::parse(decay, {"inputs.k.points=1000"});
  std::atomic<bool> stop = false;
  RunOptions options;
  options.threads = 1;
  options.stop = &stop;
  options.on_progress = [&](const Progress& progress) { stop = progress.done > 0; };
  const Report stopped = run(study, path, options);
  EXPECT_FALSE(stopped.complete);
  EXPECT_GT(stopped.finished, 0);
  EXPECT_TRUE(std::isnan(Results::open(path).read("outputs/last").values.back()));

  RunOptions resuming;
  resuming.resume = true;
  EXPECT_EQ(run(study, path, resuming).finished, 1000);
  EXPECT_NEAR(Results::open(path).read("outputs/last").values.back(), std::exp(-6), 1e-7);
}

}  // namespace
}  // namespace episweep
