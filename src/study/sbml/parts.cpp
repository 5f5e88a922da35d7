#include "study/sbml/parts.hpp"

#include <algorithm>

#include "expr/parse.hpp"

namespace episweep::study::sbml {
namespace {

/// A level of a formula may take the parser two, as in `a^(b + c)`.
constexpr int deepest_part = expr::max_nesting / 2 - 10;
constexpr int longest_part = 1'000;

/// Of a formula as text. Both are 0 for a name or a number.
struct Extent {
  int length = 0, depth = 0;
};

bool is_sum(const Expr& e) { return e.op() == expr::Op::add || e.op() == expr::Op::sub; }

}  // namespace

void split_long_formulas(Network& network) {
  expr::NodeMap<Extent> extents;
  int parts = 0;
  transform_formulas(network, [&](Expr /*old*/, Expr node) {
    Extent whole;
    for (int i = 0; const Expr& operand : node.operands()) {
      const bool goes_on = i++ == 0 && is_sum(node) && is_sum(operand);  // It needs no brackets.
      whole.length += 1 + extents[operand].length;
      whole.depth = std::max(whole.depth, extents[operand].depth + !goes_on);
    }
    extents[node] = whole;
    if (whole.length <= longest_part && whole.depth <= deepest_part) return node;
    return add_rule(network, "part_" + std::to_string(++parts), node);
  });
}

}  // namespace episweep::study::sbml
