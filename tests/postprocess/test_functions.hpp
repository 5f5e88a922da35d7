// Functions whose sensitivity indices are known.
//
// Variance shares are closed forms. The other indices are limits, to four decimals, computed with
// NumPy and SciPy from 2^20 Sobol points.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <numbers>

#include "sample/design.hpp"

namespace episweep::test {

struct TestFunction {
  std::string name;
  std::vector<sample::Input> inputs;
  std::function<double(const double* x)> value;
  /// For each input; `S2` is for each ordered pair, with NaN where it is not checked.
  std::map<std::string, std::vector<double>> indices;
};

/// The indices of a product of independent factors, each with mean 1 and the given variance.
inline std::map<std::string, std::vector<double>> product_indices(
    const std::vector<double>& parts) {
  double mean_square = 1;
  for (const double part : parts) mean_square *= 1 + part;
  const double variance = mean_square - 1;
  std::map<std::string, std::vector<double>> indices;
  for (std::size_t j = 0; j < parts.size(); ++j) {
    indices["S1"].push_back(parts[j] / variance);
    indices["ST"].push_back(parts[j] * mean_square / (1 + parts[j]) / variance);
    for (std::size_t k = 0; k < parts.size(); ++k) {
      indices["S2"].push_back(j < k ? parts[j] * parts[k] / variance : NAN);
    }
  }
  return indices;
}

inline TestFunction ishigami() {
  using std::numbers::pi;
  const double first = std::pow(1 + 0.1 * std::pow(pi, 4) / 5, 2) / 2;
  const double second = 49.0 / 8;
  const double joint = 0.01 * std::pow(pi, 8) * 8 / 225;
  const double all = first + second + joint;
  return {"Ishigami",
          std::vector(3, sample::Input{"x", {sample::Uniform{-pi, pi}}}),
          [](const double* x) {
            return std::sin(x[0]) * (1 + 0.1 * std::pow(x[2], 4)) + 7 * std::pow(std::sin(x[1]), 2);
          },
          {{"S1", {first / all, second / all, 0}},
           {"ST", {(first + joint) / all, second / all, joint / all}},
           {"S2", {NAN, 0, joint / all, NAN, NAN, 0, NAN, NAN, NAN}},
           {"prcc", {0.4374, 0, 0}},
           {"src", {0.4368, 0, 0}},
           {"pawn", {0.2380, 0.3914, 0.0809}}}};
}

inline TestFunction sobol_g() {
  static constexpr std::array<double, 5> weights = {0, 1, 4.5, 9, 99};
  std::vector<double> parts;
  for (const double a : weights) parts.push_back(1 / (3 * (1 + a) * (1 + a)));
  TestFunction g{"SobolG", std::vector(5, sample::Input{"x", {sample::Uniform{0, 1}}}),
                 [](const double* x) {
                   double product = 1;
                   for (const double a : weights) product *= (std::abs(4 * *x++ - 2) + a) / (1 + a);
                   return product;
                 },
                 product_indices(parts)};
  g.indices["prcc"] = g.indices["src"] = {0, 0, 0, 0, 0};
  g.indices["pawn"] = {0.3918, 0.1484, 0.0421, 0.0227, 0.0039};
  return g;
}

/// Shaped like an R0: monotonic and skewed, with unbounded inputs of which one does nothing.
inline TestFunction lognormal_ratio() {
  TestFunction ratio{"LognormalRatio",
                     {},
                     [](const double* x) { return x[0] * x[1] / x[2]; },
                     product_indices({std::expm1(0.16), std::expm1(0.0625), std::expm1(0.01), 0})};
  for (const double sd : {0.4, 0.25, 0.1, 0.3})
    ratio.inputs.push_back({"x", {sample::LogNormalByLog{0, sd}}});
  ratio.indices["prcc"] = {0.9696, 0.9246, -0.6932, 0};
  ratio.indices["src"] = {0.8142, 0.4964, -0.1940, 0};
  ratio.indices["pawn"] = {0.3415, 0.1614, 0.0575, 0};
  return ratio;
}

}  // namespace episweep::test
