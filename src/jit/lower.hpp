// From expressions to straight lines of instructions, which both back ends take.
#pragma once

#include <memory>
#include <unordered_map>
#include <unordered_set>

#include "jit/code.hpp"
#include "jit/panels.hpp"

namespace episweep::jit {

/// The operations of `expr::Op` keep their numbers, and these follow them.
enum class Opcode : std::uint8_t {
  constant = static_cast<int>(expr::Op::constant),
  load = static_cast<int>(expr::Op::symbol),
  multiply_add = static_cast<int>(expr::Op::select) + 1,  ///< a * b + c
  multiply_subtract,                                      ///< a * b - c
  subtract_product,                                       ///< c - a * b
  store,
};

constexpr int arity(Opcode opcode) {
  if (opcode < Opcode::multiply_add) return arity(static_cast<expr::Op>(opcode));
  return opcode == Opcode::store ? 1 : 3;
}

/// Whether an instruction can have this opcode and compute something.
constexpr bool is_operation(Opcode opcode) {
  const auto op = static_cast<expr::Op>(opcode);
  const bool is_rewritten = op >= expr::Op::piece && op <= expr::Op::incidence;
  return arity(opcode) > 0 && !mixes_elements(op) && !is_rewritten;
}

struct Instruction {
  Opcode opcode;
  std::array<int, 3> operands{};  ///< Places of earlier instructions.
  int slot = 0;                   ///< Of a load or a store.
  double value = 0;               ///< Of a constant.

  std::span<const int> inputs() const { return std::span(operands).first(arity(opcode)); }
};

/// A variable is stored only after the last computation that uses its old value.
using Instructions = std::vector<Instruction>;

/// What an update computes, before it is put in order.
struct Dataflow {
  Instructions computed;     ///< Operands come first; there are no stores.
  std::vector<int> results;  ///< Places in `computed`,
  std::vector<int> slots;    ///< and where each is to be stored.

  int operations() const;
};

/// Gives out the slots of a kernel's frame. A slot holds one double for each lane.
class FrameLayout {
 public:
  /// An array has a slot for each element, and this is the first. Data has one slot, which only
  /// stands for it.
  int slot_of(Expr variable);
  /// The array or the data that begins at this slot, or null.
  const Expr* array_at(int slot) const;
  /// They live as long as the layout.
  const Panels& panels_of(const Expr& matrix, int lanes);
  /// Instructions take a table as this constant. A double holds any address of a process exactly.
  /// The table lives as long as the layout.
  double address_of(const Expr& table);
  /// A slot that holds `value` from the start.
  int slot_of_constant(double value);
  int new_slot() { return size_++; }

  int size() const { return size_; }
  const std::vector<std::pair<int, double>>& constants() const { return constants_; }

 private:
  std::unordered_map<Expr, int> slots_;
  std::unordered_map<int, Expr> arrays_;
  std::unordered_map<Expr, std::unique_ptr<Panels>> panels_;
  std::unordered_set<Expr> tables_;
  std::vector<std::pair<int, double>> constants_;
  int size_ = 0;
};

/// With `fuse`, every sum that has a product as an operand becomes one fused operation. The rule
/// looks at nothing but the graph, so that each back end and vector width rounds alike.
Dataflow lower(const Update& update, FrameLayout& layout, bool fuse);

}  // namespace episweep::jit
