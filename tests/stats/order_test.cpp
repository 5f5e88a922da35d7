// Ranks and quantiles against a plain sort, on values that are awkward for a radix.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "stats/quantiles.hpp"
#include "stats/ranks.hpp"

namespace episweep::stats {
namespace {

constexpr int kinds_of_column = 6;

double awkward_value(int kind, std::mt19937_64& random) {
  const double u = std::ldexp(static_cast<double>(random() >> 11), -53);
  switch (kind) {
    case 0: return u;
    case 1: return std::floor(5 * u) - 2;
    case 2: return random() % 10 == 0 ? u - 0.5 : std::copysign(0.0, u - 0.5);
    case 3: return std::copysign(std::exp(1400 * u - 700), random() % 2 - 0.5);
    case 4: return random() % 1000 == 0 ? 1e300 : 1 + 1e-13 * u;
    default: return 7;
  }
}

TEST(Ranks, CountTheValuesBelowAndNotAbove) {
  std::mt19937_64 random(1);
  for (const int size : {1, 2, 37, 5000, 140'000}) {
    for (int kind = 0; kind < kinds_of_column; ++kind) {
      std::vector<double> values(size);
      for (double& value : values) value = awkward_value(kind, random);
      const Ranks ranks = ranks_of(values, {.threads = 2});
      std::vector<double> sorted = values;
      std::sort(sorted.data(), sorted.data() + size);
      for (int i = 0; i < size; i += 1 + size / 5000) {
        const auto [first, end] = std::equal_range(sorted.begin(), sorted.end(), values[i]);
        ASSERT_EQ(ranks[i], (first - sorted.begin()) + (end - sorted.begin()))
            << size << " " << kind;
      }
    }
  }
}

TEST(Quantiles, AreThoseOfTheSortedFiniteValues) {
  std::mt19937_64 random(2);
  const std::vector<double> probabilities = {0, 0.025, 0.5, 0.975, 1};
  for (const auto& [rows, columns] : {std::pair{1, 6}, {2, 6}, {90, 600}, {30'000, 6}}) {
    std::vector<std::vector<double>> table(columns);
    for (int c = 0; c < columns; ++c) {
      for (int i = 0; i < rows; ++i) {
        table[c].push_back(i % 7 == 3 ? (c % 2 ? NAN : INFINITY)
                                      : awkward_value(c % kinds_of_column, random));
      }
    }
    const auto read = [&](const Patch& patch, std::span<double> values) {
      for (std::int64_t i = 0; i < std::ssize(values); ++i) {
        values[i] =
            table[patch.first_column + i % patch.columns][patch.first_row + i / patch.columns];
      }
    };
    const std::vector<Quantiles> found =
        quantiles({rows, columns, read}, probabilities, {.threads = 2});
    for (int c = 0; c < columns; ++c) {
      std::vector<double>& sorted = table[c];
      std::erase_if(sorted, [](double value) { return !std::isfinite(value); });
      std::ranges::sort(sorted);
      ASSERT_EQ(found[c].count, std::ssize(sorted));
      for (std::size_t k = 0; k < probabilities.size(); ++k) {
        const double place = probabilities[k] * (sorted.size() - 1);
        ASSERT_EQ(found[c].values[k], std::lerp(sorted[std::floor(place)], sorted[std::ceil(place)],
                                                place - std::floor(place)));
      }
    }
  }
}

TEST(Workers, StopWhenTheFlagIsSet) {
  std::atomic<bool> stop = false;
  std::atomic<int> done = 0;
  const Workers workers{2, &stop};
  const auto task = [&](std::int64_t) {
    if (++done >= 10) stop = true;
  };
  EXPECT_THROW(workers.for_each(1'000'000, task), Stopped);
  EXPECT_LT(done, 20);
}

}  // namespace
}  // namespace episweep::stats
