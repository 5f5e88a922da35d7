#include "jit/schedule.hpp"

#include <algorithm>

namespace episweep::jit {
namespace {

/// Each instruction comes as late as it can, beside others that are as far from the end. So
/// neighbours do not wait for each other, values are short-lived, and like operations come in runs.
std::vector<int> order_of(const Block& computed, const std::vector<int>& results) {
  std::vector<int> height(computed.size(), -1);
  for (const int result : results) height[result] = 0;
  std::vector<std::pair<std::int64_t, int>> keyed;
  for (int i = static_cast<int>(computed.size()) - 1; i >= 0; --i) {
    if (height[i] < 0) continue;
    keyed.emplace_back(std::int64_t{-256} * height[i] + static_cast<int>(computed[i].opcode), i);
    for (const int operand : computed[i].inputs()) height[operand] = std::max(height[operand], height[i] + 1);
  }
  std::ranges::sort(keyed);
  std::vector<int> order(keyed.size());
  std::ranges::transform(keyed, order.begin(), [](const auto& entry) { return entry.second; });
  return order;
}

}  // namespace

Block schedule(const Block& computed, const std::vector<int>& results, const std::vector<int>& slots) {
  const std::vector<int> order = order_of(computed, results);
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
    stores.emplace_back(std::max(turn[results[k]], load == load_of_slot.end() ? 0 : last_use[load->second]), k);
  }
  std::ranges::sort(stores);

  Block block;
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

}  // namespace episweep::jit
