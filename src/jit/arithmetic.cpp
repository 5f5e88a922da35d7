#include "jit/arithmetic.hpp"

#include "jit/vector_math.hpp"

namespace episweep::jit {
namespace {

using expr::Op;

LLVMValueRef splat(LLVMValueRef element, int width) {
  std::vector elements(width, element);
  return LLVMConstVector(elements.data(), width);
}

}  // namespace

Arithmetic::Arithmetic(const Module& module)
    : module_(module),
      builder_(module.builder()),
      type_(LLVMVectorType(module.double_type(), module.target().width)) {}

LLVMValueRef Arithmetic::constant(double value) const {
  return splat(LLVMConstReal(module_.double_type(), value), module_.target().width);
}

LLVMValueRef Arithmetic::load(LLVMValueRef address) const {
  return LLVMBuildLoad2(builder_, type_, address, "");
}

void Arithmetic::store(LLVMValueRef value, LLVMValueRef address) const {
  LLVMBuildStore(builder_, number(value), address);
}

LLVMValueRef Arithmetic::mask(LLVMValueRef value) const {
  if (LLVMTypeOf(value) != type_) return value;
  return LLVMBuildFCmp(builder_, LLVMRealUNE, value, constant(0), "");
}

LLVMValueRef Arithmetic::number(LLVMValueRef value) const {
  if (LLVMTypeOf(value) == type_) return value;
  return LLVMBuildSelect(builder_, value, constant(1), constant(0), "");
}

LLVMValueRef Arithmetic::multiply_add(LLVMValueRef a, LLVMValueRef b, LLVMValueRef c) const {
  if (module_.target().fma) return module_.intrinsic("llvm.fma", {a, b, c});
  return LLVMBuildFAdd(builder_, LLVMBuildFMul(builder_, a, b, ""), c, "");
}

/// A double's bits, read as a number, are nearly its logarithm. Shifted into the fraction of a
/// double between 1 and 2, they can be scaled by a floating-point operation and shifted back.
LLVMValueRef Arithmetic::rough_pow(LLVMValueRef a, LLVMValueRef b) const {
  const int width = module_.target().width;
  const auto bits = [&](LLVMValueRef x) {
    return LLVMBuildBitCast(builder_, x, LLVMVectorType(module_.integer_type(64), width), "");
  };
  const auto real = [&](LLVMValueRef x) { return LLVMBuildBitCast(builder_, x, type_, ""); };
  LLVMValueRef shift = splat(module_.integer(12), width);
  LLVMValueRef logarithm = real(
      LLVMBuildOr(builder_, LLVMBuildLShr(builder_, bits(a), shift, ""), bits(constant(1)), ""));
  LLVMValueRef origin = LLVMBuildFMul(builder_, LLVMBuildFSub(builder_, constant(1), b, ""),
                                      constant(1 + 1023.0 / 4096), "");
  return real(LLVMBuildShl(builder_, bits(multiply_add(logarithm, b, origin)), shift, ""));
}

LLVMValueRef Arithmetic::logical(Op op, const std::array<LLVMValueRef, 3>& operands) const {
  const auto [a, b, c] = operands;
  switch (op) {
    case Op::logical_not: return LLVMBuildNot(builder_, mask(a), "");
    case Op::logical_and: return LLVMBuildAnd(builder_, mask(a), mask(b), "");
    case Op::logical_or: return LLVMBuildOr(builder_, mask(a), mask(b), "");
    case Op::select: return LLVMBuildSelect(builder_, mask(a), number(b), number(c), "");
    case Op::less: return LLVMBuildFCmp(builder_, LLVMRealOLT, number(a), number(b), "");
    case Op::less_equal: return LLVMBuildFCmp(builder_, LLVMRealOLE, number(a), number(b), "");
    default: return LLVMBuildFCmp(builder_, LLVMRealOEQ, number(a), number(b), "");
  }
}

LLVMValueRef Arithmetic::apply(Opcode opcode, const std::array<LLVMValueRef, 3>& operands) const {
  if (opcode == Opcode::store) return operands[0];
  const auto op = static_cast<Op>(opcode);
  if (is_logical(op) || op == Op::select) return logical(op, operands);

  std::vector<LLVMValueRef> x;
  for (int i = 0; i < arity(opcode); ++i) x.push_back(number(operands[i]));
  const auto negated = [&](LLVMValueRef value) { return LLVMBuildFNeg(builder_, value, ""); };
  const auto first_if = [&](LLVMRealPredicate order) {
    LLVMValueRef first = LLVMBuildOr(builder_, LLVMBuildFCmp(builder_, order, x[0], x[1], ""),
                                     LLVMBuildFCmp(builder_, LLVMRealUNO, x[0], x[0], ""), "");
    return LLVMBuildSelect(builder_, first, x[0], x[1], "");
  };
  if (opcode == Opcode::multiply_add) return multiply_add(x[0], x[1], x[2]);
  if (opcode == Opcode::multiply_subtract) return multiply_add(x[0], x[1], negated(x[2]));
  if (opcode == Opcode::subtract_product) return multiply_add(negated(x[0]), x[1], x[2]);
  switch (op) {
    case Op::neg: return negated(x[0]);
    case Op::abs: return module_.intrinsic("llvm.fabs", x);
    case Op::floor: return module_.intrinsic("llvm.floor", x);
    case Op::sqrt: return module_.intrinsic("llvm.sqrt", x);
    case Op::add: return LLVMBuildFAdd(builder_, x[0], x[1], "");
    case Op::sub: return LLVMBuildFSub(builder_, x[0], x[1], "");
    case Op::mul: return LLVMBuildFMul(builder_, x[0], x[1], "");
    case Op::div: return LLVMBuildFDiv(builder_, x[0], x[1], "");
    case Op::rough_pow: return rough_pow(x[0], x[1]);
    case Op::min: return first_if(LLVMRealOLT);
    case Op::max: return first_if(LLVMRealOGT);
    default: return module_.call(vector_function(op, module_.target()), type_, x);
  }
}

}  // namespace episweep::jit
