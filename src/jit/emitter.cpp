#include "jit/emitter.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "expr/array.hpp"
#include "expr/walk.hpp"
#include "jit/arithmetic.hpp"
#include "jit/array_loops.hpp"
#include "jit/schedule.hpp"

namespace episweep::jit {
namespace {

/// LLVM spends about as long on an instruction as a tape loses by playing it this many times.
constexpr double executions_worth_compiling = 3e4;
/// So few operations compile in no time, and so many in about two seconds.
constexpr int always_native = 8;
constexpr int native_budget = 8'000;
/// LLVM's time grows faster than the size of a basic block, so longer ones are cut into pieces.
constexpr int longest_whole = 1300;
constexpr int piece_size = 200;
/// About the share of turns that enter a branch.
constexpr double branch_share = 0.3;
constexpr double calls_per_routine = 5;

void run_call_back(const Call* call) { call->call_back(); }

/// Marks the loads that should be made anew for each use. LLVM would load a variable once and then,
/// short of registers, spill it; as an operand in memory it costs no instruction at all.
/// In a loop over elements, whose time goes into loads, one that is used often is worth a register.
std::vector<bool> read_at_each_use(const Instructions& block, bool is_element_loop) {
  constexpr int uses_worth_a_register = 5;
  std::vector<bool> marks(block.size());
  std::vector<int> uses(block.size());
  for (std::size_t i = 0; i < block.size(); ++i) {
    const Instruction& instruction = block[i];
    marks[i] = instruction.opcode == Opcode::load;
    const auto op = static_cast<expr::Op>(instruction.opcode);
    for (const int operand : instruction.inputs()) {
      if (is_element_loop && ++uses[operand] >= uses_worth_a_register) marks[operand] = false;
    }
    // A copy may come after its source has changed, and a mask takes a comparison to make.
    if (instruction.opcode == Opcode::store || op == expr::Op::select)
      marks[instruction.operands[0]] = false;
    if (op == expr::Op::logical_and || op == expr::Op::logical_or) {
      for (const int operand : instruction.inputs()) marks[operand] = false;
    }
  }
  return marks;
}

/// An element of a variable is loaded like any scalar.
bool needs_loops(const Update& update) {
  const auto is_array = [](const Expr& e) { return e.size() > 1; };
  const auto works_on_array = [&](const Expr& node) {
    if (node.op() == expr::Op::element) return !node.operand(0).is_symbol();
    return std::ranges::any_of(node.operands(), is_array);
  };
  return std::ranges::any_of(update.variables, is_array) ||
         std::ranges::any_of(expr::nodes_of(update.values), works_on_array);
}

class Emitter {
 public:
  Emitter(FrameLayout& layout, const KernelOptions& options)
      : options_(options),
        layout_(layout),
        module_(options.target),
        builder_(module_.builder()),
        arithmetic_(module_),
        recorder_(layout, options.lanes()) {}

  Emitted emit_kernel(const std::vector<Statement>& statements, double executions) {
    emit_all(statements, executions);
    emitted_.code = module_.compile();
    return std::move(emitted_);
  }

 private:
  /// One value for each of the vectors that are worked on side by side.
  using Lanes = std::vector<LLVMValueRef>;

  void emit_all(const std::vector<Statement>& statements, double executions) {
    for (const Statement& statement : statements) {
      switch (statement.kind) {
        case Statement::Kind::update: emit_update(statement.update, executions); break;
        case Statement::Kind::routine: emit_call(statement, executions); break;
        case Statement::Kind::for_each: emit_for_each(statement); break;
        case Statement::Kind::product: emit_product(statement.update); break;
        case Statement::Kind::repeat: emit_repeat(statement, executions); break;
        case Statement::Kind::if_any:
        case Statement::Kind::while_any: emit_branch(statement, executions); break;
        case Statement::Kind::main_loop: emit_main_loop(statement, executions); break;
        case Statement::Kind::call_back:
          call_out(reinterpret_cast<const void*>(run_call_back), {module_.argument(1)});
          break;
      }
    }
  }

  bool suits_tape(const Dataflow& flow, double executions) const {
    const int size = flow.operations() * options_.vectors;
    return size > always_native && (executions < executions_worth_compiling || size > budget_);
  }

  bool stays_whole(const Dataflow& flow) const {
    return flow.operations() <= longest_whole && routines_.empty();
  }

  void emit_update(const Update& update, double executions) {
    if (needs_loops(update)) return emit_all(lower_arrays(update), executions);
    const Dataflow flow = lower(update, layout_, options_.fuse);
    if (in_main_path_) emitted_.operations_per_turn += flow.operations();
    if (suits_tape(flow, executions)) {
      const Tape& tape = emitted_.tapes.emplace_back(recorder_.record(schedule(flow)));
      call_out(tape_player(options_.target, options_.vectors),
               {module_.argument(0), module_.pointer(tape.data())});
      return;
    }
    budget_ -= flow.operations() * options_.vectors;
    if (stays_whole(flow)) return emit_native(schedule(flow));
    for (const Dataflow& piece : split(flow, piece_size, layout_)) {
      emit_native(schedule(piece));
      end_basic_block();
    }
  }

  /// The options count the repeats among the main loop's turns, so `executions` has them already.
  void emit_repeat(const Statement& repeat, double executions) {
    const Dataflow flow = lower(repeat.update, layout_, options_.fuse);
    emitted_.operations_per_repeat = flow.operations() - std::ssize(flow.results);
    const bool is_native = stays_whole(flow) && !suits_tape(flow, executions);
    emit_counted_loop(repeat.times, is_native ? flow.slots : std::vector<int>(),
                      [&](LLVMValueRef) { emit_update(repeat.update, executions); });
  }

  /// It is always compiled, since even one run of it may have many turns.
  void emit_for_each(const Statement& loop) {
    const Dataflow flow = lower(loop.update, layout_, options_.fuse);
    if (in_main_path_) emitted_.operations_per_turn += std::int64_t{loop.times} * flow.operations();
    std::vector<int> accumulators = flow.slots;
    std::erase_if(accumulators, [&](int slot) { return layout_.array_at(slot) != nullptr; });
    emit_counted_loop(loop.times, accumulators, [&](LLVMValueRef turn) {
      element_ = turn;
      element_frame_ = module_.offset(module_.argument(0), scaled(turn, bytes_per_slot()));
      emit_native(schedule(flow));
      element_ = nullptr;
    });
  }

  void emit_product(const Update& product) {
    const Expr& matrix = product.values[0].operand(0);
    if (in_main_path_) emitted_.operations_per_turn += matrix.leaf().matrix.starts.back();
    for (int v = 0; v < options_.vectors; ++v) {
      call_out(panel_multiplier(options_.target),
               {module_.argument(0),
                module_.pointer(layout_.panels_of(matrix, options_.lanes()).address()),
                offset(layout_.slot_of(product.values[0].operand(1)), v),
                offset(layout_.slot_of(product.variables[0]), v)});
    }
  }

  /// The slots `held` stay in registers meanwhile. `emit_turn` gets the number of the turn.
  void emit_counted_loop(int times, const std::vector<int>& held, const auto& emit_turn) {
    for (const int slot : held) {
      for (int v = 0; v < options_.vectors; ++v) in_registers_[slot].push_back(read(slot, v));
    }
    LLVMBasicBlockRef body = module_.new_block();
    LLVMBasicBlockRef after = module_.new_block();
    LLVMBasicBlockRef before = LLVMGetInsertBlock(builder_);
    LLVMBuildBr(builder_, body);
    start(body);
    LLVMValueRef turn = module_.phi(module_.integer(0), before);
    for (auto& [slot, lanes] : in_registers_) {
      for (LLVMValueRef& value : lanes) value = module_.phi(value, before);
      just_stored_[slot] = lanes;
    }

    emit_turn(turn);
    std::map<int, Lanes> last = std::exchange(in_registers_, {});
    for (auto& [slot, lanes] : last) {
      for (int v = 0; v < options_.vectors; ++v) {
        LLVMValueRef value = arithmetic_.number(read(slot, v));
        module_.feed(std::exchange(lanes[v], value), value);
      }
    }
    LLVMValueRef next = LLVMBuildAdd(builder_, turn, module_.integer(1), "");
    module_.feed(turn, next);
    LLVMBuildCondBr(builder_, exceeds(module_.integer(times), next), body, after);
    start(after);
    for (const auto& [slot, lanes] : last) {
      for (int v = 0; v < options_.vectors; ++v) arithmetic_.store(lanes[v], address(slot, v));
    }
  }

  /// By a branch that is never taken, since LLVM would undo a plain jump.
  void end_basic_block() {
    LLVMBasicBlockRef never = module_.new_block();
    LLVMBasicBlockRef next = module_.new_block();
    LLVMBuildCondBr(builder_, LLVMBuildIsNull(builder_, module_.argument(0), ""), never, next);
    start(never);
    LLVMBuildRetVoid(builder_);
    start(next);
  }

  void emit_call(const Statement& routine, double executions) {
    const std::size_t index = std::ranges::find(routines_, routine) - routines_.begin();
    if (index == routines_.size()) {
      Emitter emitter(layout_, options_);
      emitter.in_main_path_ = true;
      routines_.push_back(routine);
      emitted_.routines.push_back(
          emitter.emit_kernel(routine.body, calls_per_routine * executions));
      budget_ -= native_budget - emitter.budget_;
    }
    if (in_main_path_) emitted_.operations_per_turn += emitted_.routines[index].operations_per_turn;
    call_out(emitted_.routines[index].code.get(), {module_.argument(0)});
  }

  void emit_native(const Instructions& block) {
    std::vector<bool> deferred = read_at_each_use(block, element_ != nullptr);
    std::vector<Lanes> values(block.size(), Lanes(options_.vectors));
    const auto operand = [&](int place, int v) {
      if (!deferred[place]) return values[place][v];
      LLVMValueRef load = arithmetic_.load(address(block[place].slot, v));
      LLVMSetVolatile(load, 1);  // Or LLVM would merge them again.
      return load;
    };
    for (std::size_t i = 0; i < block.size(); ++i) {
      const Instruction& instruction = block[i];
      deferred[i] = deferred[i] && !just_stored_.contains(instruction.slot) &&
                    data_at(instruction.slot) == nullptr;
      for (int v = 0; v < options_.vectors && !deferred[i]; ++v) {
        std::array<LLVMValueRef, 3> operands{};
        std::ranges::transform(instruction.inputs(), operands.begin(),
                               [&](int place) { return operand(place, v); });
        values[i][v] =
            instruction.opcode == Opcode::constant ? arithmetic_.constant(instruction.value)
            : instruction.opcode == Opcode::load   ? read(instruction.slot, v)
                                                 : arithmetic_.apply(instruction.opcode, operands);
        if (instruction.opcode == Opcode::store && !in_registers_.contains(instruction.slot))
          arithmetic_.store(values[i][v], address(instruction.slot, v));
      }
      if (instruction.opcode == Opcode::store) just_stored_[instruction.slot] = values[i];
    }
  }

  void emit_branch(const Statement& statement, double executions) {
    const bool repeats = statement.kind == Statement::Kind::while_any;
    const bool was_in_main_path = std::exchange(in_main_path_, false);
    LLVMBasicBlockRef test = module_.new_block();
    LLVMBasicBlockRef body = module_.new_block();
    LLVMBasicBlockRef after = module_.new_block();
    LLVMBuildBr(builder_, test);
    LLVMPositionBuilderAtEnd(builder_, test);
    if (repeats) just_stored_.clear();
    LLVMBuildCondBr(builder_, holds_in_any(statement.condition, executions), body, after);
    start(body);
    emit_all(statement.body, executions * (repeats ? 1 : branch_share));
    LLVMBuildBr(builder_, repeats ? test : after);
    start(after);
    in_main_path_ = was_in_main_path;
  }

  void emit_main_loop(const Statement& loop, double executions) {
    LLVMBasicBlockRef before = LLVMGetInsertBlock(builder_);
    LLVMBasicBlockRef test = module_.new_block();
    LLVMBasicBlockRef body = module_.new_block();
    LLVMBasicBlockRef after = module_.new_block();
    LLVMBuildBr(builder_, test);
    start(test);
    LLVMValueRef turns_left = module_.phi(module_.argument(3), before);
    LLVMValueRef busy = exceeds(lanes_where(loop.condition, executions), module_.argument(2));
    LLVMBuildCondBr(builder_,
                    LLVMBuildAnd(builder_, busy, exceeds(turns_left, module_.integer(0)), ""), body,
                    after);

    start(body);
    in_main_path_ = true;
    emit_all(loop.body, executions * options_.turns);
    in_main_path_ = false;
    module_.feed(turns_left, LLVMBuildSub(builder_, turns_left, module_.integer(1), ""));
    LLVMBuildBr(builder_, test);
    start(after);
  }

  /// For each vector, an integer with a bit for each lane where `condition` holds.
  Lanes bits_where(Expr condition, double executions) {
    const Expr variable = condition.is_symbol() ? condition : expr::symbol("#condition");
    emit_update(Update().set(variable, condition), executions);
    Lanes bits;
    for (int v = 0; v < options_.vectors; ++v) {
      LLVMValueRef mask = arithmetic_.mask(read(layout_.slot_of(variable), v));
      LLVMValueRef packed =
          LLVMBuildBitCast(builder_, mask, module_.integer_type(options_.target.width), "");
      bits.push_back(LLVMBuildZExt(builder_, packed, module_.integer_type(64), ""));
    }
    return bits;
  }

  LLVMValueRef holds_in_any(Expr condition, double executions) {
    LLVMValueRef all = module_.integer(0);
    for (LLVMValueRef bits : bits_where(condition, executions))
      all = LLVMBuildOr(builder_, all, bits, "");
    return exceeds(all, module_.integer(0));
  }

  LLVMValueRef lanes_where(Expr condition, double executions) {
    LLVMValueRef count = module_.integer(0);
    for (LLVMValueRef bits : bits_where(condition, executions)) {
      count = LLVMBuildAdd(builder_, count, module_.intrinsic("llvm.ctpop", {bits}), "");
    }
    return count;
  }

  LLVMValueRef exceeds(LLVMValueRef a, LLVMValueRef b) const {
    return LLVMBuildICmp(builder_, LLVMIntUGT, a, b, "");
  }

  LLVMValueRef scaled(LLVMValueRef count, std::uint64_t bytes) const {
    return LLVMBuildMul(builder_, count, module_.integer(bytes), "");
  }

  std::uint64_t bytes_per_slot() const { return options_.lanes() * sizeof(double); }

  LLVMValueRef offset(int slot, int vector) const {
    return module_.integer(slot * bytes_per_slot() +
                           vector * sizeof(double) * options_.target.width);
  }

  LLVMValueRef address(int slot, int vector) const {
    const bool is_element = element_ != nullptr && layout_.array_at(slot) != nullptr;
    return module_.offset(is_element ? element_frame_ : module_.argument(0), offset(slot, vector));
  }

  const double* data_at(int slot) const {
    const Expr* array = layout_.array_at(slot);
    return array != nullptr && is_known(*array) ? array->leaf().values.data() : nullptr;
  }

  LLVMValueRef read(int slot, int vector) const {
    if (const double* data = data_at(slot))
      return arithmetic_.broadcast(
          module_.offset(module_.pointer(data), scaled(element_, sizeof(double))));
    const auto stored = just_stored_.find(slot);
    return stored != just_stored_.end() ? stored->second[vector]
                                        : arithmetic_.load(address(slot, vector));
  }

  void call_out(const void* function, std::vector<LLVMValueRef> arguments) {
    module_.call(function, module_.void_type(), std::move(arguments));
    just_stored_.clear();
  }

  void start(LLVMBasicBlockRef block) {
    LLVMPositionBuilderAtEnd(builder_, block);
    just_stored_.clear();
  }

  const KernelOptions& options_;
  FrameLayout& layout_;
  Module module_;
  LLVMBuilderRef builder_;
  Arithmetic arithmetic_;
  TapeRecorder recorder_;
  Emitted emitted_;
  std::vector<Statement> routines_;
  /// What was stored since the last branch or call, and so need not be loaded again.
  std::unordered_map<int, Lanes> just_stored_;
  /// Within a `for_each`: the element's number, and the frame moved on by so many slots.
  LLVMValueRef element_ = nullptr;
  LLVMValueRef element_frame_ = nullptr;
  /// Within a counted loop, the slots that are not written until it ends.
  std::map<int, Lanes> in_registers_;
  bool in_main_path_ = false;
  int budget_ = native_budget;
};

}  // namespace

Emitted emit(const std::vector<Statement>& statements, FrameLayout& layout,
             const KernelOptions& options) {
  return Emitter(layout, options)
      .emit_kernel(statements, std::max(1.0, options.runs / options.lanes()));
}

}  // namespace episweep::jit
