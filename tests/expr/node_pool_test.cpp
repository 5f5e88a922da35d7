#include "expr/node_pool.hpp"

#include <gtest/gtest.h>

#include <latch>
#include <thread>

#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

TEST(NodePool, FreesANodeWithItsLastUser) {
  const std::size_t before = NodePool::instance().size();
  Expr kept;
  {
    const Expr sum = symbol("first") + symbol("second");
    const Expr product = sum * sum;
    kept = sum;
    EXPECT_EQ(NodePool::instance().size(), before + 4);
  }
  EXPECT_EQ(NodePool::instance().size(), before + 3);
  kept = 0;
  EXPECT_EQ(NodePool::instance().size(), before);
}

// All threads build the same few formulas, so one often asks for a node that another is dropping.
TEST(NodePool, LetsThreadsBuildAndDropExpressionsAtOnce) {
  constexpr int thread_count = 4;
  constexpr int rounds = 5000;
  const std::size_t before = NodePool::instance().size();
  std::atomic<int> wrong = 0;
  std::latch start(thread_count);
  const auto build_and_drop = [&] {
    start.arrive_and_wait();
    for (int round = 0; round < rounds; ++round) {
      const double k = round % 5;
      const auto formula = [&] { return (symbol("shared") + k) * (symbol("shared") - k); };
      const Expr product = formula();
      if (product != formula() || evaluate(product, {{symbol("shared"), 7}}) != 49 - k * k) ++wrong;
    }
  };
  std::vector<std::thread> threads(thread_count);
  for (std::thread& thread : threads) thread = std::thread(build_and_drop);
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(wrong, 0);
  EXPECT_EQ(NodePool::instance().size(), before);
}

}  // namespace
}  // namespace episweep::expr
