#include "jit/arithmetic.hpp"

#include "jit/vector_math.hpp"
#include "support/assert.hpp"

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

LLVMValueRef Arithmetic::broadcast(LLVMValueRef address) const {
  LLVMValueRef number = LLVMBuildLoad2(builder_, module_.double_type(), address, "");
  LLVMValueRef unset = LLVMGetUndef(type_);
  LLVMValueRef in_first = LLVMBuildInsertElement(builder_, unset, number, module_.integer(0), "");
  LLVMTypeRef places = LLVMVectorType(module_.integer_type(32), module_.target().width);
  return LLVMBuildShuffleVector(builder_, in_first, unset, LLVMConstNull(places), "");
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
  constexpr int exponent_bits = 12;  // With the sign.
  constexpr double exponent_bias = 1023;
  LLVMValueRef shift = splat(module_.integer(exponent_bits), width);
  LLVMValueRef logarithm = real(
      LLVMBuildOr(builder_, LLVMBuildLShr(builder_, bits(a), shift, ""), bits(constant(1)), ""));
  LLVMValueRef origin = LLVMBuildFMul(builder_, LLVMBuildFSub(builder_, constant(1), b, ""),
                                      constant(1 + exponent_bias / (1 << exponent_bits)), "");
  return real(LLVMBuildShl(builder_, bits(multiply_add(logarithm, b, origin)), shift, ""));
}

/// Each lane has a load of its own, since gather instructions are no faster on many CPUs.
LLVMValueRef Arithmetic::lookup(LLVMValueRef table, LLVMValueRef index) const {
  const int width = module_.target().width;
  const auto in_lane = [&](LLVMValueRef vector, int lane) {
    return LLVMBuildExtractElement(builder_, vector, module_.integer(lane), "");
  };
  LLVMValueRef address = LLVMBuildFPToSI(builder_, in_lane(table, 0), module_.integer_type(64), "");
  LLVMValueRef first = LLVMBuildIntToPtr(builder_, address, module_.pointer_type(), "");
  LLVMValueRef places =
      LLVMBuildFPToSI(builder_, index, LLVMVectorType(module_.integer_type(32), width), "");
  LLVMValueRef entries = LLVMGetUndef(type_);
  for (int lane = 0; lane < width; ++lane) {
    LLVMValueRef place =
        LLVMBuildZExt(builder_, in_lane(places, lane), module_.integer_type(64), "");
    LLVMValueRef entry =
        LLVMBuildLoad2(builder_, module_.double_type(),
                       LLVMBuildGEP2(builder_, module_.double_type(), first, &place, 1, ""), "");
    entries = LLVMBuildInsertElement(builder_, entries, entry, module_.integer(lane), "");
  }
  return entries;
}

LLVMValueRef Arithmetic::operation(Op op, const std::array<LLVMValueRef, 3>& operands) const {
  const auto [a, b, c] = operands;
  const bool takes_masks =
      op == Op::logical_not || op == Op::logical_and || op == Op::logical_or || op == Op::select;
  std::vector<LLVMValueRef> x;
  for (int i = 0; i < arity(op) && !takes_masks; ++i) x.push_back(number(operands[i]));
  const auto compare = [&](LLVMRealPredicate order) {
    return LLVMBuildFCmp(builder_, order, x[0], x[1], "");
  };
  const auto first_if = [&](LLVMRealPredicate order) {
    LLVMValueRef is_nan = LLVMBuildFCmp(builder_, LLVMRealUNO, x[0], x[0], "");
    return LLVMBuildSelect(builder_, LLVMBuildOr(builder_, compare(order), is_nan, ""), x[0], x[1],
                           "");
  };

  switch (op) {
    case Op::logical_not: return LLVMBuildNot(builder_, mask(a), "");
    case Op::logical_and: return LLVMBuildAnd(builder_, mask(a), mask(b), "");
    case Op::logical_or: return LLVMBuildOr(builder_, mask(a), mask(b), "");
    case Op::select: return LLVMBuildSelect(builder_, mask(a), number(b), number(c), "");
    case Op::less: return compare(LLVMRealOLT);
    case Op::less_equal: return compare(LLVMRealOLE);
    case Op::equal: return compare(LLVMRealOEQ);
    case Op::neg: return LLVMBuildFNeg(builder_, x[0], "");
    case Op::abs: return module_.intrinsic("llvm.fabs", x);
    case Op::floor: return module_.intrinsic("llvm.floor", x);
    case Op::sqrt: return module_.intrinsic("llvm.sqrt", x);
    case Op::add: return LLVMBuildFAdd(builder_, x[0], x[1], "");
    case Op::sub: return LLVMBuildFSub(builder_, x[0], x[1], "");
    case Op::mul: return LLVMBuildFMul(builder_, x[0], x[1], "");
    case Op::div: return LLVMBuildFDiv(builder_, x[0], x[1], "");
    case Op::rough_pow: return rough_pow(x[0], x[1]);
    case Op::lookup: return lookup(x[0], x[1]);
    case Op::min: return first_if(LLVMRealOLT);
    case Op::max: return first_if(LLVMRealOGT);
    case Op::factorial:
      return module_.call(vector_function(op, module_.target()), type_,
                          {LLVMBuildFAdd(builder_, x[0], constant(1), "")});
    case Op::exp:
    case Op::log:
    case Op::log10:
    case Op::sin:
    case Op::cos:
    case Op::tan:
    case Op::tanh:
    case Op::asin:
    case Op::acos:
    case Op::atan:
    case Op::sinh:
    case Op::cosh:
    case Op::asinh:
    case Op::acosh:
    case Op::atanh:
    case Op::pow: return module_.call(vector_function(op, module_.target()), type_, x);
    case Op::constant:
    case Op::symbol:
    case Op::data:
    case Op::matrix:
    case Op::table:
    case Op::piece:
    case Op::series:
    case Op::checked:
    case Op::element:
    case Op::total:
    case Op::greatest:
    case Op::incidence:
    case Op::matrix_product: break;
  }
  unreachable();
}

LLVMValueRef Arithmetic::apply(Opcode opcode, const std::array<LLVMValueRef, 3>& operands) const {
  if (opcode == Opcode::store) return operands[0];
  if (opcode < Opcode::multiply_add) return operation(static_cast<Op>(opcode), operands);

  LLVMValueRef a = number(operands[0]);
  LLVMValueRef b = number(operands[1]);
  LLVMValueRef c = number(operands[2]);
  if (opcode == Opcode::multiply_subtract) c = LLVMBuildFNeg(builder_, c, "");
  if (opcode == Opcode::subtract_product) a = LLVMBuildFNeg(builder_, a, "");
  return multiply_add(a, b, c);
}

}  // namespace episweep::jit
