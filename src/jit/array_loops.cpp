#include "jit/array_loops.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>

#include "expr/array.hpp"
#include "expr/walk.hpp"

namespace episweep::jit {
namespace {

using expr::Op;

bool is_reduction(const Expr& node) { return node.op() == Op::total || node.op() == Op::greatest; }
/// Its value is known only once a whole array has been gone through.
bool is_barrier(const Expr& node) { return is_reduction(node) || node.op() == Op::matrix_product; }

/// The work is done in passes. Each computes its scalars, then runs a loop for each size of array,
/// and then its products. Every node is in the latest pass that is early enough, so that few values
/// must be stored from one pass to another.
class LoopPlanner {
 public:
  explicit LoopPlanner(const Update& update)
      : update_(update), nodes_(expr::nodes_of(update.values)) {
    for (const Expr& node : nodes_) plans_[node].is_read = true;
    for (const Expr& value : update.values) plans_[value].pass = is_barrier(value);
    for (const Expr& node : std::views::reverse(nodes_)) {
      for (const Expr& operand : node.operands()) {
        const bool must_wait = is_barrier(operand) || node.op() == Op::element;
        plans_[operand].pass = std::max(plans_[operand].pass, plans_[node].pass + must_wait);
      }
    }
    for (const Expr& node : nodes_) {
      for (const Expr& operand : node.operands()) note_use(operand, loop_of(node));
    }
    for (std::size_t k = 0; k < update.values.size(); ++k) plan_result(k);
  }

  std::vector<Statement> statements() {
    std::map<int, Vector, std::greater<>> passes{{0, {}}};
    for (const Expr& node : nodes_) {
      if (arity(node.op()) > 0) passes[plans_[node].pass].push_back(node);
    }
    for (const auto& [pass, nodes] : passes) add_pass(pass, nodes);
    // Scalars change last, since the loops must see their old values.
    Update last;
    for (const std::size_t k : copied_) {
      if (update_.variables[k].size() == 1)
        last.set(update_.variables[k], reference(update_.values[k], after_all));
    }
    if (!last.variables.empty()) statements_.push_back({Statement::Kind::update, last});
    return std::move(statements_);
  }

 private:
  /// A pass, counted back from the last, and a number of elements: 1 for the scalars, and 0 for
  /// the products.
  using Loop = std::pair<int, int>;
  static constexpr Loop after_all{-1, 1};

  struct Plan {
    int pass = 0;
    bool is_read = false;
    bool is_stored = false;
    int last_use = INT32_MAX;  ///< The pass.
    Expr home;                 ///< The variable that it is stored in.
    Expr formula;              ///< Of the variables and of the other nodes in its loop.
  };

  Loop loop_of(const Expr& node) {
    const int size = node.op() == Op::matrix_product ? 0
                     : is_reduction(node)            ? node.operand(0).size()
                                                     : node.size();
    return {plans_[node].pass, size};
  }

  void note_use(const Expr& node, Loop user) {
    if (arity(node.op()) == 0 || loop_of(node) == user) return;
    plans_[node].is_stored = true;
    plans_[node].last_use = std::min(plans_[node].last_use, user.first);
  }

  /// A variable that nothing here reads can take its new value at any time.
  void plan_result(std::size_t k) {
    const Expr &variable = update_.variables[k], &value = update_.values[k];
    Plan& plan = plans_[value];
    if (!plans_[variable].is_read && arity(value.op()) > 0 && plan.home.is(0) &&
        value.size() == variable.size()) {
      plan.home = variable;
      plan.is_stored = true;
    } else {
      note_use(value, variable.size() == 1 ? after_all : Loop{0, variable.size()});
      copied_.push_back(k);
    }
  }

  Expr reference(const Expr& node, Loop user) {
    if (arity(node.op()) == 0) return node;
    return loop_of(node) == user ? plans_[node].formula : plans_[node].home;
  }

  Expr take_scratch(int size, int last_use) {
    Vector& free = free_[size];
    if (free.empty())
      free.push_back(expr::symbol("scratch#" + std::to_string(made_[size]++), size));
    Expr scratch = free.back();
    free.pop_back();
    taken_.emplace(last_use, scratch);
    return scratch;
  }

  void add_pass(int pass, const Vector& nodes) {
    std::map<int, Update> loops;
    std::vector<Statement> products;
    for (const Expr& node : nodes) {
      Plan& plan = plans_[node];
      const Loop loop = loop_of(node);
      const auto& [a, b, c] = node.node()->operands;
      const Expr x = reference(a, loop);
      plan.formula = make(node.op(), x, reference(b, loop), reference(c, loop));
      if (!plan.is_stored) continue;
      if (plan.home.is(0)) plan.home = take_scratch(node.size(), plan.last_use);
      if (node.op() == Op::matrix_product) {
        products.push_back({Statement::Kind::product, Update().set(plan.home, plan.formula)});
      } else if (is_reduction(node)) {
        const bool adds = node.op() == Op::total;
        loops[1].set(plan.home, adds ? 0 : -HUGE_VAL);
        loops[loop.second].variables.push_back(plan.home);
        loops[loop.second].values.push_back(adds ? plan.home + x : greater(x, plan.home));
      } else {
        loops[loop.second].set(plan.home, plan.formula);
      }
    }
    for (const std::size_t k : copied_) {
      const int size = update_.variables[k].size();
      if (pass == 0 && size > 1)
        loops[size].set(update_.variables[k], reference(update_.values[k], {0, size}));
    }
    for (const auto& [size, update] : loops) {
      const auto kind = size == 1 ? Statement::Kind::update : Statement::Kind::for_each;
      statements_.push_back({.kind = kind, .update = update, .times = size});
    }
    statements_.insert(statements_.end(), products.begin(), products.end());
    for (auto [used, end] = taken_.equal_range(pass); used != end; ++used)
      free_[used->second.size()].push_back(used->second);
  }

  const Update& update_;
  Vector nodes_;
  expr::NodeMap<Plan> plans_;
  std::vector<std::size_t> copied_;  ///< The results that are stored at the end.
  std::map<int, int> made_;          ///< The number of scratch variables of each size,
  std::map<int, Vector> free_;       ///< those that are free,
  std::multimap<int, Expr> taken_;   ///< and those that were taken, by their last pass.
  std::vector<Statement> statements_;
};

}  // namespace

std::vector<Statement> lower_arrays(const Update& update) {
  return LoopPlanner(update).statements();
}

}  // namespace episweep::jit
