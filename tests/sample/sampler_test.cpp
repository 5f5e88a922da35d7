#include "sample/sampler.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace episweep::sample {
namespace {

const std::vector<Input> three_inputs = {
    {"a", {Uniform{0, 1}}}, {"b", {Uniform{0, 1}}}, {"c", {Normal{0, 1}}}};

TEST(Sampler, ARowDoesNotDependOnHowItIsAskedFor) {
  std::vector<Design> designs = {{.method = Method::sobol, .second_order = true},
                                 {.method = Method::sobol},
                                 {.method = Method::morris},
                                 {.method = Method::efast, .samples = 257}};
  for (const Method method : {Method::lhs, Method::random, Method::qmc}) {
    designs.push_back({.method = method, .samples = 3500});
    designs.push_back({.method = method, .samples = 3500, .correlations = {{0, 2, 0.6}}});
  }
  std::mt19937 random(1);
  for (Design& design : designs) {
    design.inputs = three_inputs;
    const std::int64_t rows = row_count(design);
    const Eigen::MatrixXd whole = Sampler(design).rows(0, rows);
    const Sampler sampler(design);
    for (std::int64_t first = 0, count = 0; first < rows; first += count) {
      count = std::min<std::int64_t>(1 + random() % 300, rows - first);
      ASSERT_TRUE(sampler.rows(first, count) == whole.middleRows(first, count))
          << name_of(design.method) << " from row " << first;
    }
  }
}

TEST(Sampler, ReachesTheLastRowsOfAHugeCorrelatedHypercube) {
  const Design design{
      .inputs = three_inputs, .samples = 123'456'789'012, .correlations = {{0, 1, 0.8}}};
  const Eigen::MatrixXd rows = Sampler(design).rows(design.samples - 4000, 4000);
  std::set<double> strata;
  double products = 0;
  for (int i = 0; i < rows.rows(); ++i) {
    strata.insert(std::floor(rows(i, 0) * design.samples));
    products += (rows(i, 0) - 0.5) * (rows(i, 1) - 0.5);
  }
  EXPECT_EQ(strata.size(), 4000);
  EXPECT_NEAR(12 * products / 4000, 0.8, 0.03);
}

}  // namespace
}  // namespace episweep::sample
