#include "jit/lower.hpp"

#include <algorithm>
#include <cmath>

#include "expr/walk.hpp"
#include "jit/lookups.hpp"

namespace episweep::jit {
namespace {

using expr::Op;

/// Up to here, repeated squaring is faster than `pow` and nearly as accurate.
constexpr int highest_multiplied_power = 16;

class Lowering {
 public:
  Lowering(FrameLayout& layout, bool fuse) : layout_(layout), fuse_(fuse) {}

  int add_node(Expr node, const std::array<int, 3>& operands) {
    if (node.is_constant()) return add({.opcode = Opcode::constant, .value = node.value()});
    if (node.op() == Op::table)
      return add({.opcode = Opcode::constant, .value = layout_.address_of(node)});
    if (node.is_symbol() || node.op() == Op::data || node.op() == Op::element)
      return add({.opcode = Opcode::load, .slot = layout_.slot_of(node)});
    const auto [a, b, c] = operands;
    if (node.op() == Op::pow && node.operand(1).is_constant()) {
      const double exponent = node.operand(1).value();
      if (exponent == 0.5) return add(Op::sqrt, a);
      if (exponent == std::floor(exponent) && std::abs(exponent) <= highest_multiplied_power)
        return power(a, exponent);
    }
    if (fuse_ && (node.op() == Op::add || node.op() == Op::sub)) {
      const bool sum = node.op() == Op::add;
      if (is_product(b)) return fused(sum ? Opcode::multiply_add : Opcode::subtract_product, b, a);
      if (is_product(a)) return fused(sum ? Opcode::multiply_add : Opcode::multiply_subtract, a, b);
    }
    return add(node.op(), a, b, c);
  }

  const Instructions& block() const { return block_; }

 private:
  int add(const Instruction& instruction) {
    block_.push_back(instruction);
    return static_cast<int>(block_.size()) - 1;
  }

  int add(Op op, int a, int b = 0, int c = 0) { return add({static_cast<Opcode>(op), {a, b, c}}); }

  bool is_product(int place) const { return block_[place].opcode == static_cast<Opcode>(Op::mul); }

  int fused(Opcode opcode, int product, int other) {
    return add({opcode, {block_[product].operands[0], block_[product].operands[1], other}});
  }

  int power(int base, int exponent) {
    if (exponent < 0) {
      const int one = add({.opcode = Opcode::constant, .value = 1});
      return add(Op::div, one, power(base, -exponent));
    }
    if (exponent == 1) return base;
    const int half = power(base, exponent / 2);
    const int square = add(Op::mul, half, half);
    return exponent % 2 == 0 ? square : add(Op::mul, square, base);
  }

  FrameLayout& layout_;
  bool fuse_;
  Instructions block_;
};

/// Fusing leaves products behind that nothing needs.
Dataflow without_unused(Dataflow flow) {
  std::vector<bool> needed(flow.computed.size());
  for (const int result : flow.results) needed[result] = true;
  for (std::size_t i = needed.size(); i-- > 0;) {
    if (!needed[i]) continue;
    for (const int operand : flow.computed[i].inputs()) needed[operand] = true;
  }
  std::vector<int> place(needed.size());
  int kept = 0;
  for (std::size_t i = 0; i < needed.size(); ++i) {
    if (!needed[i]) continue;
    for (int& operand : (flow.computed[kept] = flow.computed[i]).operands) operand = place[operand];
    place[i] = kept++;
  }
  flow.computed.resize(kept);
  for (int& result : flow.results) result = place[result];
  return flow;
}

}  // namespace

int FrameLayout::slot_of(Expr variable) {
  if (variable.op() == Op::element)
    return slot_of(variable.operand(0)) + static_cast<int>(variable.operand(1).value());
  const auto [place, is_new] = slots_.try_emplace(variable, size_);
  if (is_new && variable.size() > 1) arrays_.emplace(size_, variable);
  if (is_new) size_ += variable.is_symbol() ? variable.size() : 1;
  return place->second;
}

const Expr* FrameLayout::array_at(int slot) const {
  const auto found = arrays_.find(slot);
  return found == arrays_.end() ? nullptr : &found->second;
}

const Panels& FrameLayout::panels_of(const Expr& matrix, int lanes) {
  std::unique_ptr<Panels>& panels = panels_[matrix];
  if (!panels) panels = std::make_unique<Panels>(matrix.leaf().matrix, lanes);
  return *panels;
}

double FrameLayout::address_of(const Expr& table) {
  tables_.insert(table);
  return static_cast<double>(reinterpret_cast<std::uintptr_t>(table.leaf().values.data()));
}

int FrameLayout::slot_of_constant(double value) {
  if (!slots_.contains(value)) constants_.emplace_back(size_, value);
  return slot_of(value);
}

int Dataflow::operations() const {
  return static_cast<int>(std::ranges::count_if(computed, is_operation, &Instruction::opcode) +
                          std::ssize(results));
}

Dataflow lower(const Update& update, FrameLayout& layout, bool fuse) {
  Lowering lowering(layout, fuse);
  const auto results = expr::fold<int>(
      with_plain_lookups(update.values),
      [&](Expr node, const auto& operands) { return lowering.add_node(node, operands); });
  std::vector<int> slots;
  for (const Expr& variable : update.variables) slots.push_back(layout.slot_of(variable));
  return without_unused({lowering.block(), results, slots});
}

}  // namespace episweep::jit
