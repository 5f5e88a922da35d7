#include "expr/symbolic/budget.hpp"

#include <algorithm>
#include <utility>

namespace episweep::expr {
namespace {

thread_local Budget* innermost_budget = nullptr;

}  // namespace

Budget::Budget(std::size_t operations)
    : left_(operations), outer_(std::exchange(innermost_budget, this)) {}

Budget::~Budget() { innermost_budget = outer_; }

void Budget::spend(std::size_t operations) {
  for (Budget* budget = innermost_budget; budget != nullptr; budget = budget->outer_) {
    budget->left_ -= std::min(operations, budget->left_);
    if (budget->left_ == 0) throw Intractable();
  }
}

}  // namespace episweep::expr
