#include "jit/tape.hpp"

#include <map>
#include <mutex>

#include "jit/arithmetic.hpp"

namespace episweep::jit {
namespace {

/// Constants need no record, so their opcode is free to end a tape.
constexpr auto end_of_tape = static_cast<std::uint32_t>(Opcode::constant);

MachineCode compile_player(const Target& target, int vectors) {
  Module module(target);
  const Arithmetic arithmetic(module);
  LLVMBuilderRef builder = module.builder();
  LLVMBasicBlockRef entry = LLVMGetInsertBlock(builder);
  LLVMBasicBlockRef dispatch = module.new_block();
  LLVMBasicBlockRef done = module.new_block();
  LLVMBuildBr(builder, dispatch);

  LLVMPositionBuilderAtEnd(builder, dispatch);
  const auto field = [&](LLVMValueRef record, int index) {
    LLVMValueRef place = module.offset(record, module.integer(index * sizeof(std::uint32_t)));
    return LLVMBuildZExt(builder, LLVMBuildLoad2(builder, module.integer_type(32), place, ""),
                         module.integer_type(64), "");
  };
  LLVMValueRef first = module.phi(module.argument(1), entry);
  LLVMValueRef choice = LLVMBuildSwitch(builder, field(first, 0), done, 0);

  // Each opcode has a loop of its own, since like records come in long runs.
  for (int code = static_cast<int>(Opcode::load) + 1; code <= static_cast<int>(Opcode::store);
       ++code) {
    const auto opcode = static_cast<Opcode>(code);
    if (!is_operation(opcode)) continue;
    LLVMBasicBlockRef block = module.new_block();
    LLVMAddCase(choice, module.integer(code), block);
    LLVMPositionBuilderAtEnd(builder, block);
    LLVMValueRef record = module.phi(first, dispatch);
    std::array<LLVMValueRef, 4> places{};
    for (int i = 0; i <= arity(opcode); ++i)
      places[i] = module.offset(module.argument(0), field(record, i + 1));
    for (int vector = 0; vector < vectors; ++vector) {
      LLVMValueRef part = module.integer(vector * target.width * sizeof(double));
      std::array<LLVMValueRef, 3> operands{};
      for (int i = 0; i < arity(opcode); ++i)
        operands[i] = arithmetic.load(module.offset(places[i + 1], part));
      arithmetic.store(arithmetic.apply(opcode, operands), module.offset(places[0], part));
    }
    LLVMValueRef next = module.offset(record, module.integer(sizeof(TapeRecord)));
    module.feed(record, next);
    module.feed(first, next);
    LLVMValueRef same = LLVMBuildICmp(builder, LLVMIntEQ, field(next, 0), module.integer(code), "");
    LLVMBuildCondBr(builder, same, block, dispatch);
  }
  LLVMPositionBuilderAtEnd(builder, done);
  return module.compile();
}

}  // namespace

int TapeRecorder::take_slot() {
  if (free_slots_.empty()) return layout_.new_slot();
  const int slot = free_slots_.back();
  free_slots_.pop_back();
  return slot;
}

Tape TapeRecorder::record(const Instructions& block) {
  const int count = static_cast<int>(block.size());
  std::vector<int> last_use(count);
  std::unordered_map<int, int> stored_at;
  for (int i = 0; i < count; ++i) {
    for (const int operand : block[i].inputs()) last_use[operand] = i;
    if (block[i].opcode == Opcode::store) stored_at[block[i].slot] = i;
  }

  Tape tape;
  std::vector<int> slots(count);
  std::vector<bool> is_temporary(count);  // Whether the value holds a slot that must be given back.
  for (int i = 0; i < count; ++i) {
    Instruction instruction = block[i];
    TapeRecord record{};
    if (instruction.opcode == Opcode::constant) {
      slots[i] = layout_.slot_of_constant(instruction.value);
      continue;
    }
    if (instruction.opcode == Opcode::load) {
      // A variable is read in place, unless it is overwritten while its old value is wanted.
      slots[i] = instruction.slot;
      const auto store = stored_at.find(instruction.slot);
      if (store == stored_at.end() || store->second >= last_use[i]) continue;
      instruction = {Opcode::store, {i}};
    }
    for (int k = 0; k < arity(instruction.opcode); ++k) {
      const int operand = instruction.operands[k];
      record.operands[k] = slots[operand] * slot_bytes_;
      if (last_use[operand] == i && is_temporary[operand]) {
        free_slots_.push_back(slots[operand]);
        is_temporary[operand] = false;
      }
    }
    is_temporary[i] = block[i].opcode != Opcode::store;
    slots[i] = is_temporary[i] ? take_slot() : instruction.slot;
    record.opcode = static_cast<std::uint32_t>(instruction.opcode);
    record.result = slots[i] * slot_bytes_;
    tape.push_back(record);
  }
  tape.push_back({end_of_tape});
  return tape;
}

const void* tape_player(const Target& target, int vectors) {
  static std::mutex mutex;
  static auto& players = *new std::map<std::pair<std::string, int>, MachineCode>;
  const std::scoped_lock lock(mutex);
  MachineCode& player = players[{target.cpu, vectors}];
  if (!player) player = compile_player(target, vectors);
  return player.get();
}

}  // namespace episweep::jit
