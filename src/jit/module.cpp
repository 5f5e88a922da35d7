#include "jit/module.hpp"

#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>

#include "episweep/error.hpp"
#include "jit/architecture.hpp"
#include "jit/executable_memory.hpp"

namespace episweep::jit {
namespace {

[[noreturn]] void fail_in_llvm(const char* message) {
  throw Error(std::string("the model could not be compiled: ") + message);
}

void check_llvm(LLVMErrorRef error) {
  if (error != nullptr) fail_in_llvm(LLVMGetErrorMessage(error));
}

/// The linker that all kernels of the process share.
LLVMOrcLLJITRef linker() {
  static auto* const instance = [] {
    require_executable_memory();
    LLVMInitializeNativeTarget();
    LLVMInitializeNativeAsmPrinter();
    LLVMOrcLLJITRef jit = nullptr;
    check_llvm(LLVMOrcCreateLLJIT(&jit, nullptr));
    return jit;
  }();
  return instance;
}

LLVMMemoryBufferRef object_file(LLVMModuleRef module, const Target& target) {
  const char* triple = LLVMOrcLLJITGetTripleString(linker());
  LLVMTargetRef architecture = nullptr;
  char* message = nullptr;
  if (LLVMGetTargetFromTriple(triple, &architecture, &message) != 0) fail_in_llvm(message);
  const std::unique_ptr<LLVMOpaqueTargetMachine, decltype(&LLVMDisposeTargetMachine)> machine(
      LLVMCreateTargetMachine(architecture, triple, instruction_set_cpu(target).c_str(),
                              target.features.c_str(), LLVMCodeGenLevelLess, LLVMRelocPIC,
                              LLVMCodeModelSmall),
      LLVMDisposeTargetMachine);
  LLVMSetTarget(module, triple);
  LLVMMemoryBufferRef object = nullptr;
  if (LLVMTargetMachineEmitToMemoryBuffer(machine.get(), module, LLVMObjectFile, &message,
                                          &object) != 0) {
    fail_in_llvm(message);
  }
  return object;
}

std::string unique_name() {
  static std::atomic<std::uint64_t> count;
  return "episweep_kernel_" + std::to_string(count++);
}

}  // namespace

Module::Module(Target target)
    : target_(std::move(target)),
      context_(LLVMContextCreate()),
      module_(LLVMModuleCreateWithNameInContext("episweep", context_)),
      builder_(LLVMCreateBuilderInContext(context_)),
      name_(unique_name()) {
  std::array parameters{pointer_type(), pointer_type(), integer_type(64), integer_type(64)};
  function_ =
      LLVMAddFunction(module_, name_.c_str(),
                      LLVMFunctionType(void_type(), parameters.data(), parameters.size(), 0));
  LLVMAddTargetDependentFunctionAttr(function_, "tune-cpu", target_.cpu.c_str());
  // Left to itself, LLVM splits 512-bit vectors in two on most Intel CPUs.
  LLVMAddTargetDependentFunctionAttr(function_, "prefer-vector-width", "512");
  LLVMAddTargetDependentFunctionAttr(function_, "min-legal-vector-width", "512");
  // Where indirect branches are not predicted, for security, they would rule a tape's time.
  LLVMAddTargetDependentFunctionAttr(function_, "no-jump-tables", "true");
  // Without it the stack cannot be aligned, and spilled vectors straddle cache lines.
  LLVMAddTargetDependentFunctionAttr(function_, "frame-pointer", "all");
  LLVMPositionBuilderAtEnd(builder_, new_block());
}

Module::~Module() {
  LLVMDisposeBuilder(builder_);
  LLVMDisposeModule(module_);
  LLVMContextDispose(context_);
}

LLVMValueRef Module::pointer(const void* address) const {
  return LLVMConstIntToPtr(integer(std::bit_cast<std::uint64_t>(address)), pointer_type());
}

LLVMValueRef Module::offset(LLVMValueRef pointer, LLVMValueRef bytes) const {
  return LLVMBuildInBoundsGEP2(builder_, integer_type(8), pointer, &bytes, 1, "");
}

LLVMValueRef Module::call(const void* address, LLVMTypeRef result,
                          std::vector<LLVMValueRef> arguments) const {
  std::vector<LLVMTypeRef> types(arguments.size());
  std::ranges::transform(arguments, types.begin(), LLVMTypeOf);
  return LLVMBuildCall2(builder_, LLVMFunctionType(result, types.data(), types.size(), 0),
                        pointer(address), arguments.data(), arguments.size(), "");
}

LLVMValueRef Module::phi(LLVMValueRef first, LLVMBasicBlockRef from) const {
  LLVMValueRef node = LLVMBuildPhi(builder_, LLVMTypeOf(first), "");
  LLVMAddIncoming(node, &first, &from, 1);
  return node;
}

void Module::feed(LLVMValueRef phi, LLVMValueRef value) const {
  LLVMBasicBlockRef from = LLVMGetInsertBlock(builder_);
  LLVMAddIncoming(phi, &value, &from, 1);
}

LLVMValueRef Module::intrinsic(std::string_view name, std::vector<LLVMValueRef> arguments) const {
  LLVMTypeRef type = LLVMTypeOf(arguments.front());
  LLVMValueRef callee = LLVMGetIntrinsicDeclaration(
      module_, LLVMLookupIntrinsicID(name.data(), name.size()), &type, 1);
  return LLVMBuildCall2(builder_, LLVMGlobalGetValueType(callee), callee, arguments.data(),
                        arguments.size(), "");
}

MachineCode Module::compile() {
  LLVMBuildRetVoid(builder_);
  LLVMMemoryBufferRef object = object_file(module_, target_);
  auto* const tracker = LLVMOrcJITDylibCreateResourceTracker(LLVMOrcLLJITGetMainJITDylib(linker()));
  check_llvm(LLVMOrcLLJITAddObjectFileWithRT(linker(), tracker, object));
  LLVMOrcExecutorAddress address = 0;
  check_llvm(LLVMOrcLLJITLookup(linker(), &address, name_.c_str()));
  return {std::bit_cast<void*>(address), [tracker](void*) {
            LLVMConsumeError(LLVMOrcResourceTrackerRemove(tracker));
            LLVMOrcReleaseResourceTracker(tracker);
          }};
}

}  // namespace episweep::jit
