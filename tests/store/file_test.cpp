#include "store/file.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <cmath>
#include <numeric>
#include <random>

namespace episweep::store {
namespace {

constexpr std::int64_t scenarios = 3, samples = 5000, times = 7;

class StoredFile : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path); }

  const std::filesystem::path path = testing::TempDir() + std::to_string(getpid()) + "store.h5";
  File file = File::create(
      path, {.axes = {{"scenario", Names{"a", "b", "c"}},
                      {"sample", Range{100, samples}},
                      {"time", std::vector<double>(times)}},
             .datasets = {{.path = "status", .axes = {"scenario", "sample"}, .type = Type::uint8},
                          {.path = "trajectories/x", .axes = {"scenario", "sample", "time"}}}});
};

TEST_F(StoredFile, AnyBoxReadsWhatWasWritten) {
  std::vector<double> indices(scenarios * samples * times);
  std::iota(indices.begin(), indices.end(), 0.0);
  file.write("trajectories/x", {}, indices);
  file.mark_complete();
  const File reopened = File::open(path);
  EXPECT_EQ(reopened.layout().samples(), (Range{100, samples}));

  std::mt19937 random(1);
  const auto within = [&](std::int64_t size) {
    if (random() % 3 == 0) return Range{0, size};
    const std::int64_t first = random() % size;
    return Range{first, static_cast<std::int64_t>(random() % (size - first + 1))};
  };
  for (int trial = 0; trial < 100; ++trial) {
    const Box box = {within(scenarios), within(samples), within(times)};
    std::vector<double> expected;
    for (auto s = box[0].first; s < box[0].end(); ++s) {
      for (auto i = box[1].first; i < box[1].end(); ++i) {
        for (auto t = box[2].first; t < box[2].end(); ++t) {
          expected.push_back((s * samples + i) * times + t);
        }
      }
    }
    ASSERT_EQ(reopened.read("trajectories/x", box), expected);
  }
  EXPECT_THROW(reopened.read("trajectories/x", {{scenarios, 1}}), std::out_of_range);
}

TEST_F(StoredFile, RunsWithNoStatusReadAsNaN) {
  file.write("trajectories/x", {{1, 1}, {8, 2}}, std::vector<double>(2 * times, 4.0));
  file.write("status", {{1, 1}, {8, 1}}, std::vector<std::uint8_t>{1});
  EXPECT_THAT(File::open(path).read("trajectories/x", {{1, 1}, {7, 3}, {2, 1}}),
              testing::ElementsAre(testing::IsNan(), 4.0, testing::IsNan()));
}

}  // namespace
}  // namespace episweep::store
