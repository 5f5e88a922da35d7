// What each instruction does, in LLVM's terms, to one vector register's worth of lanes.
#pragma once

#include "jit/lower.hpp"
#include "jit/module.hpp"

namespace episweep::jit {

/// Values are vectors of doubles or, for truth values, masks. Each stands for the other as needed.
class Arithmetic {
 public:
  explicit Arithmetic(const Module& module);

  LLVMValueRef constant(double value) const;
  LLVMValueRef load(LLVMValueRef address) const;
  /// One double, in every lane.
  LLVMValueRef broadcast(LLVMValueRef address) const;
  void store(LLVMValueRef value, LLVMValueRef address) const;
  LLVMValueRef mask(LLVMValueRef value) const;
  LLVMValueRef number(LLVMValueRef value) const;
  /// For any opcode but a constant or a load. A store gives its operand.
  LLVMValueRef apply(Opcode opcode, const std::array<LLVMValueRef, 3>& operands) const;

 private:
  LLVMValueRef operation(expr::Op op, const std::array<LLVMValueRef, 3>& operands) const;
  LLVMValueRef multiply_add(LLVMValueRef a, LLVMValueRef b, LLVMValueRef c) const;
  LLVMValueRef lookup(LLVMValueRef table, LLVMValueRef index) const;
  LLVMValueRef rough_pow(LLVMValueRef a, LLVMValueRef b) const;

  const Module& module_;
  LLVMBuilderRef builder_;
  LLVMTypeRef type_;
};

}  // namespace episweep::jit
