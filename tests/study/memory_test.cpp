#include <fmt/format.h>

#include "expr/node_pool.hpp"
#include "study/examples.hpp"

namespace episweep::study {
namespace {

/// No two of these share the name of the parameter or the number in the rate.
Study numbered_model(int number) {
  constexpr auto text = R"(states = {{ S = 99, I = 1 }}
    parameters.beta{0} = 0.5
    flows = {{ "S -> I" = "beta{0} * S * I", "I ->" = "I / {0}.5" }}
    r0.infected = ["I"])";
  return load_text(fmt::format(text, number));
}

TEST(Memory, TenThousandModelsLeaveNoExpressionNodesBehind) {
  const expr::NodePool& pool = expr::NodePool::instance();
  numbered_model(0);  // The first study makes the nodes that stay, such as the time.
  const std::size_t after_first = pool.size();
  for (int number = 1; number <= 10'000; ++number) {
    const Study study = numbered_model(number);
    ASSERT_GT(pool.size(), after_first);
  }
  EXPECT_EQ(pool.size(), after_first);
}

}  // namespace
}  // namespace episweep::study
