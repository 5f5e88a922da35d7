// The indices meet known values, and their 95% intervals cover those as often as they claim.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "postprocess/estimator.hpp"
#include "postprocess/test_functions.hpp"
#include "sample/sampler.hpp"

namespace episweep::test {
namespace {

using sample::Method;
using stats::Estimates;

std::map<std::string, Estimates> estimates_of(const TestFunction& function, sample::Design design) {
  design.inputs = function.inputs;
  const std::int64_t count = sample::row_count(design);
  const Eigen::MatrixXd rows = sample::Sampler(design).rows(0, count);
  const double* const by_column = rows.data();
  postprocess::Response response(count);
  std::vector<double> point(design.inputs.size());
  for (std::int64_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < point.size(); ++j) point[j] = by_column[j * count + i];
    response[i] = function.value(point.data());
  }
  const auto read = [&](int input, std::int64_t first, std::span<double> values) {
    std::copy_n(by_column + input * count + first, values.size(), values.begin());
  };
  return postprocess::Estimator(design, read, {})({response}, {NAN})[0].indices;
}

/// The moments of the elementary effects, over every point of the grid of four levels.
void add_morris_indices(TestFunction& function) {
  const int inputs = static_cast<int>(function.inputs.size());
  const auto value_at = [&](int point) {
    std::vector<double> x;
    for (const auto& [name, distribution] : function.inputs) {
      const bool bounded = std::holds_alternative<sample::Uniform>(distribution.family);
      x.push_back(
          sample::quantile(distribution, bounded ? point % 4 / 3.0 : (point % 4 + 0.5) / 4));
      point /= 4;
    }
    return function.value(x.data());
  };
  const int points = 1 << 2 * inputs;
  for (int j = 0; j < inputs; ++j) {
    const int upper_half = 2 << 2 * j;
    double mean = 0, size = 0, square = 0;
    for (int point = 0; point < points; ++point) {
      const double effect = (value_at(point | upper_half) - value_at(point & ~upper_half)) * 1.5;
      mean += effect / points;
      size += std::abs(effect) / points;
      square += effect * effect / points;
    }
    function.indices["mu"].push_back(mean);
    function.indices["mu_star"].push_back(size);
    function.indices["sigma"].push_back(std::sqrt(std::max(square - mean * mean, 0.0)));
    const auto* range = std::get_if<sample::Uniform>(&function.inputs[j].distribution.family);
    for (const std::string index : {"mu", "mu_star", "sigma"}) {
      function.indices[index + "_per_unit"].push_back(
          range ? function.indices[index].back() / (range->max - range->min) : NAN);
    }
  }
}

void expect_coverage(sample::Design design) {
  constexpr int seeds = 200;
  for (TestFunction function : {ishigami(), sobol_g(), lognormal_ratio()}) {
    if (design.method == Method::morris) add_morris_indices(function);
    std::map<std::string, std::map<int, int>> covered;
    for (design.seed = 1; design.seed <= seeds; ++design.seed) {
      for (const auto& [index, estimates] : estimates_of(function, design)) {
        for (int j = 0; j < std::ssize(estimates); ++j) {
          const double truth = function.indices.at(index).at(j);
          if (std::isnan(truth)) continue;
          covered[index][j] +=
              estimates[j].low - 1e-9 <= truth && truth <= estimates[j].high + 1e-9;
        }
      }
    }
    ASSERT_FALSE(covered.empty());
    for (const auto& [index, counts] : covered) {
      int least = seeds;
      for (const auto& [input, count] : counts) least = std::min(least, count);
      EXPECT_GE(least, 0.9 * seeds) << function.name << " " << index;
    }
  }
}

/// An interval could cover by being wide, so its width is checked too.
void expect_accuracy(const sample::Design& design, double error, double width) {
  for (const TestFunction& function : {ishigami(), sobol_g(), lognormal_ratio()}) {
    for (const auto& [index, estimates] : estimates_of(function, design)) {
      for (std::size_t j = 0; j < estimates.size(); ++j) {
        const double truth = function.indices.at(index).at(j);
        if (std::isnan(truth)) continue;
        SCOPED_TRACE(fmt::format("{} {} {}", function.name, index, j));
        EXPECT_NEAR(estimates[j].value, truth, error);
        EXPECT_LT(estimates[j].high - estimates[j].low, width);
      }
    }
  }
}

TEST(Coverage, Random) { expect_coverage({.method = Method::random, .samples = 1000}); }
TEST(Coverage, LatinHypercube) { expect_coverage({.method = Method::lhs, .samples = 300}); }
TEST(Coverage, Qmc) { expect_coverage({.method = Method::qmc, .samples = 1024}); }
TEST(Coverage, Sobol) {
  expect_coverage({.method = Method::sobol, .samples = 256, .second_order = true});
}
TEST(Coverage, Morris) { expect_coverage({.method = Method::morris, .samples = 50}); }
TEST(Coverage, Efast) { expect_coverage({.method = Method::efast, .samples = 257}); }

TEST(KnownIndices, GivenData) {
  expect_accuracy({.method = Method::lhs, .samples = 100'000}, 0.01, 0.03);
}
TEST(KnownIndices, Sobol) {
  expect_accuracy({.method = Method::sobol, .samples = 32768, .second_order = true}, 0.005, 0.08);
}
TEST(KnownIndices, Efast) {
  expect_accuracy({.method = Method::efast, .samples = 4097}, 0.03, 0.08);
}

}  // namespace
}  // namespace episweep::test
