#include "jit/kernel.hpp"

#include <algorithm>
#include <new>

#include "episweep/error.hpp"
#include "jit/architecture.hpp"
#include "jit/emitter.hpp"
#include "jit/optimize.hpp"

namespace episweep::jit {

struct Kernel::Compiled {
  int lanes;
  FrameLayout layout;
  Emitted emitted;
};

Frame::Frame(int slots, int lanes) : data_(nullptr, std::free), lanes_(lanes) {
  constexpr std::size_t line = 64;  // Bytes in a cache line, and in the widest vector.
  const std::size_t size = static_cast<std::size_t>(slots) * lanes;
  data_.reset(
      static_cast<double*>(std::aligned_alloc(line, (size * sizeof(double) / line + 1) * line)));
  if (!data_) throw std::bad_alloc();
  std::fill_n(data_.get(), size, 0.0);
}

Kernel::Kernel(const Vector& named, const Code& code, const KernelOptions& options) {
  std::vector<Statement> statements = code.statements();
  drop_dead_assignments(statements, named);
  hoist_invariants(statements);
  FrameLayout layout;
  for (const Expr& variable : named) layout.slot_of(variable);
  Emitted emitted = emit(statements, layout, options);
  // Tapes and panels hold offsets into the frame in 32 bits.
  if (static_cast<double>(layout.size()) * options.lanes() * sizeof(double) > UINT32_MAX)
    throw InputError("the model is too large: one batch of runs would take more than 4 GB");
  compiled_ =
      std::make_shared<Compiled>(Compiled{options.lanes(), std::move(layout), std::move(emitted)});
}

Frame Kernel::new_frame() const {
  Frame frame(compiled_->layout.size(), compiled_->lanes);
  for (const auto& [slot, value] : compiled_->layout.constants()) {
    std::fill_n(frame.slot(slot), compiled_->lanes, value);
  }
  return frame;
}

void Kernel::operator()(const Frame& frame, const Call& call) const {
  const auto entry = reinterpret_cast<Emitted::Entry>(compiled_->emitted.code.get());
  const FlushToZero no_subnormals;
  entry(frame.slot(0), &call, call.stragglers, call.turns);
}

std::int64_t Kernel::operations_per_repeat() const {
  return compiled_->emitted.operations_per_repeat;
}

std::int64_t Kernel::operations_per_turn() const { return compiled_->emitted.operations_per_turn; }

}  // namespace episweep::jit
