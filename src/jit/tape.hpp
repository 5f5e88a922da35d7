// The second back end: a block as data, played by a small compiled loop. It costs no time to
// compile however long it is, and gives the same bits as native code at a few times the cost.
#pragma once

#include "jit/lower.hpp"
#include "jit/target.hpp"

namespace episweep::jit {

struct TapeRecord {
  std::uint32_t opcode;
  std::uint32_t result;  ///< This and the operands are offsets into the frame, in bytes.
  std::array<std::uint32_t, 3> operands;
};

using Tape = std::vector<TapeRecord>;

/// Turns the blocks of one kernel into tapes, which share the slots for their temporaries.
class TapeRecorder {
 public:
  TapeRecorder(FrameLayout& layout, int lanes)
      : layout_(layout), slot_bytes_(lanes * sizeof(double)) {}
  Tape record(const Instructions& block);

 private:
  int take_slot();

  FrameLayout& layout_;
  std::uint32_t slot_bytes_;
  std::vector<int> free_slots_;
};

/// The function `play(frame, tape)`, compiled once for each target and number of vectors.
const void* tape_player(const Target& target, int vectors);

}  // namespace episweep::jit
