#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/io/document.hpp"
#include "study/io/text.hpp"
#include "study/study.hpp"

namespace episweep::study {
namespace {

std::string shortened(const std::string& text) {
  constexpr int max_characters = 70;  // A value should fit on one line of a message.
  const std::size_t end = offset_of_character(text, max_characters);
  return replace_all(text.substr(0, end), "\n ", "") + (end < text.size() ? "..." : "");
}

std::string in_short(const Value* value) {
  return value != nullptr ? shortened(write_value(*value)) : "not set";
}

/// The order of these tables' entries shows in the results.
bool is_ordered(std::string_view key) {
  constexpr std::array ordered = {"states",  "parameters", "flows",     "inputs",
                                  "outputs", "scenarios",  "dimensions"};
  return std::ranges::find(ordered, key) != ordered.end();
}

std::string order_of_shared_keys(const Value& table, const Value& other) {
  std::vector<std::string> keys;
  for (const Entry& entry : *table.as<Table>()) {
    if (other.find(entry.key) != nullptr) keys.push_back(entry.key);
  }
  return fmt::format("in the order {}", fmt::join(keys, ", "));
}

bool same_value(const Value& a, const Value& b) {
  if (a.as<double>() || b.as<double>()) return a.as_number() == b.as_number();
  if (a.as<Array>() && b.as<Array>()) {
    return std::ranges::equal(*a.as<Array>(), *b.as<Array>(), same_value);
  }
  return write_value(a) == write_value(b);
}

void compare(const std::string& key, const Value* a, const Value* b,
             std::vector<Difference>& found) {
  const auto is_table = [](const Value* value) { return value != nullptr && value->as<Table>(); };
  if (!is_table(a) || !is_table(b)) {
    if (!a || !b || !same_value(*a, *b)) found.push_back({key, in_short(a), in_short(b)});
    return;
  }
  const std::string prefix = key.empty() ? "" : key + ".";
  for (const Entry& entry : *a->as<Table>()) {
    compare(prefix + write_key(entry.key), &entry.value, b->find(entry.key), found);
  }
  for (const Entry& entry : *b->as<Table>()) {
    if (!a->find(entry.key)) compare(prefix + write_key(entry.key), nullptr, &entry.value, found);
  }
  if (!is_ordered(key)) return;
  const std::string first = order_of_shared_keys(*a, *b);
  const std::string second = order_of_shared_keys(*b, *a);
  if (first != second) found.push_back({key, shortened(first), shortened(second)});
}

}  // namespace

std::vector<Difference> differences(const std::string& first, const std::string& second) {
  std::vector<Difference> found;
  if (first == second) return found;
  Diagnostics diagnostics;
  diagnostics.attempt([&] {
    const Value a = parse_toml(std::make_shared<Source>(Source{"the first study", first}));
    const Value b = parse_toml(std::make_shared<Source>(Source{"the second study", second}));
    compare("", &a, &b, found);
  });
  diagnostics.stop_unless_clean();
  return found;
}

}  // namespace episweep::study
