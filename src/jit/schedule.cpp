#include "jit/schedule.hpp"

#include <algorithm>

namespace episweep::jit {
namespace {

/// Each instruction comes as late as it can, beside others that are as far from the end. So
/// neighbours do not wait for each other, values are short-lived, and like operations come in runs.
std::vector<int> order_of(const Instructions& computed) {
  constexpr std::int64_t opcodes = 256;  // So the height decides, and the opcode breaks ties.
  std::vector<int> height(computed.size());
  std::vector<std::pair<std::int64_t, int>> keyed;
  for (int i = static_cast<int>(computed.size()) - 1; i >= 0; --i) {
    keyed.emplace_back(-opcodes * height[i] + static_cast<int>(computed[i].opcode), i);
    for (const int operand : computed[i].inputs())
      height[operand] = std::max(height[operand], height[i] + 1);
  }
  std::ranges::sort(keyed);
  std::vector<int> order(keyed.size());
  std::ranges::transform(keyed, order.begin(), [](const auto& entry) { return entry.second; });
  return order;
}

}  // namespace

Instructions schedule(const Dataflow& flow) {
  const auto& [computed, results, slots] = flow;
  const std::vector<int> order = order_of(computed);
  std::vector<int> turn(computed.size());
  std::vector<int> last_use(computed.size());
  std::unordered_map<int, int> load_of_slot;
  for (int k = 0; k < std::ssize(order); ++k) {
    const Instruction& instruction = computed[order[k]];
    turn[order[k]] = last_use[order[k]] = k;
    for (const int operand : instruction.inputs()) last_use[operand] = k;
    if (instruction.opcode == Opcode::load) load_of_slot[instruction.slot] = order[k];
  }

  // A store comes as early as it may, which frees its register.
  std::vector<std::pair<int, std::size_t>> stores;  // After which turn, and which result.
  for (std::size_t k = 0; k < results.size(); ++k) {
    const auto load = load_of_slot.find(slots[k]);
    stores.emplace_back(
        std::max(turn[results[k]], load == load_of_slot.end() ? 0 : last_use[load->second]), k);
  }
  std::ranges::sort(stores);

  Instructions block;
  block.reserve(order.size() + stores.size());
  std::vector<int> place(computed.size());
  auto store = stores.begin();
  for (const int i : order) {
    place[i] = static_cast<int>(block.size());
    for (int& operand : block.emplace_back(computed[i]).operands) operand = place[operand];
    for (; store != stores.end() && store->first == turn[i]; ++store) {
      block.push_back({Opcode::store, {place[results[store->second]]}, slots[store->second]});
    }
  }
  return block;
}

std::vector<Dataflow> split(const Dataflow& flow, int size, FrameLayout& layout) {
  const int count = static_cast<int>(flow.computed.size());
  std::vector<int> home(count);  // The piece that computes a value.
  std::unordered_map<int, int> last_reader;
  int operations = 0;
  for (int i = 0; i < count; ++i) {
    const Instruction& instruction = flow.computed[i];
    home[i] = (operations += arity(instruction.opcode) > 0) / size;
    if (instruction.opcode == Opcode::load) last_reader[instruction.slot] = home[i];
    for (const int operand : instruction.inputs()) {
      if (flow.computed[operand].opcode == Opcode::load)
        last_reader[flow.computed[operand].slot] = home[i];
    }
  }

  std::vector<Dataflow> pieces(operations / size + 1);
  std::vector<std::unordered_map<int, int>> places(pieces.size());
  std::vector<int> passed_in(count, -1);
  const auto add = [&](int piece, int value, const Instruction& instruction) {
    pieces[piece].computed.push_back(instruction);
    return places[piece][value] = static_cast<int>(pieces[piece].computed.size()) - 1;
  };
  const auto store = [&](int piece, int place, int slot) {
    pieces[piece].results.push_back(place);
    pieces[piece].slots.push_back(slot);
  };
  const auto fetch = [&](int piece, int value) {
    if (const auto known = places[piece].find(value); known != places[piece].end())
      return known->second;
    const Instruction& source = flow.computed[value];
    const bool is_intact = source.opcode == Opcode::load && piece <= last_reader[source.slot];
    if (source.opcode == Opcode::constant || is_intact) return add(piece, value, source);
    if (passed_in[value] < 0)
      store(home[value], places[home[value]][value], passed_in[value] = layout.new_slot());
    return add(piece, value, {.opcode = Opcode::load, .slot = passed_in[value]});
  };

  for (int i = 0; i < count; ++i) {
    Instruction instruction = flow.computed[i];
    instruction.operands = {};
    std::ranges::transform(flow.computed[i].inputs(), instruction.operands.begin(),
                           [&](int operand) { return fetch(home[i], operand); });
    add(home[i], i, instruction);
  }
  for (std::size_t k = 0; k < flow.results.size(); ++k) {
    const auto reader = last_reader.find(flow.slots[k]);
    const int piece =
        std::max(home[flow.results[k]], reader == last_reader.end() ? 0 : reader->second);
    store(piece, fetch(piece, flow.results[k]), flow.slots[k]);
  }
  return pieces;
}

}  // namespace episweep::jit
