// One function under construction in LLVM, and its machine code.
#pragma once

#include <llvm-c/Core.h>

#include <memory>
#include <vector>

#include "jit/target.hpp"

namespace episweep::jit {

/// The address of a compiled function. Its code lives as long as this does.
using MachineCode = std::shared_ptr<void>;

class Module {
 public:
  /// Starts a function that takes two pointers and two 64-bit integers, and returns nothing.
  explicit Module(Target target);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;
  ~Module();

  const Target& target() const { return target_; }
  LLVMBuilderRef builder() const { return builder_; }
  LLVMValueRef argument(unsigned index) const { return LLVMGetParam(function_, index); }

  LLVMTypeRef integer_type(unsigned bits) const { return LLVMIntTypeInContext(context_, bits); }
  LLVMTypeRef double_type() const { return LLVMDoubleTypeInContext(context_); }
  LLVMTypeRef void_type() const { return LLVMVoidTypeInContext(context_); }
  LLVMTypeRef pointer_type() const { return LLVMPointerTypeInContext(context_, 0); }
  LLVMValueRef integer(std::uint64_t value) const {
    return LLVMConstInt(integer_type(64), value, 0);
  }
  /// An address in this process.
  LLVMValueRef pointer(const void* address) const;
  LLVMValueRef offset(LLVMValueRef pointer, LLVMValueRef bytes) const;

  LLVMBasicBlockRef new_block() const {
    return LLVMAppendBasicBlockInContext(context_, function_, "");
  }
  LLVMValueRef call(const void* address, LLVMTypeRef result,
                    std::vector<LLVMValueRef> arguments) const;
  /// A value that is `first` if this block is entered from `from`, and otherwise what it is fed.
  LLVMValueRef phi(LLVMValueRef first, LLVMBasicBlockRef from) const;
  /// Gives `phi` its value for the jump from the current block.
  void feed(LLVMValueRef phi, LLVMValueRef value) const;
  /// Calls an intrinsic that is overloaded on the type of its first argument.
  LLVMValueRef intrinsic(std::string_view name, std::vector<LLVMValueRef> arguments) const;

  /// Ends the function and compiles it.
  MachineCode compile();

 private:
  Target target_;
  LLVMContextRef context_;
  LLVMModuleRef module_;
  LLVMBuilderRef builder_;
  LLVMValueRef function_;
  std::string name_;
};

}  // namespace episweep::jit
