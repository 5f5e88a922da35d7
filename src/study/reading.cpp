#include "study/reading.hpp"

#include <fmt/format.h>

namespace episweep::study {

const Value* Reading::section(std::string_view key, const std::vector<std::string>& known_keys) {
  const Value* table = document.find(key);
  if (table == nullptr) return nullptr;
  diagnostics.attempt(
      [&] { check_keys(*table, known_keys, fmt::format("in [{}]", key), diagnostics); });
  return table->as<Table>() ? table : nullptr;
}

const Table& Reading::entries(std::string_view key, std::size_t limit) {
  static const Table none;
  const Value* value = document.find(key);
  if (value == nullptr) return none;
  const Table& table = table_of(*value);
  if (table.size() > limit) {
    throw Diagnostic(
        table[limit].place,
        fmt::format("[{}] has {} entries, more than the limit of {}", key, table.size(), limit));
  }
  return table;
}

void Reading::optional(const Value* table, std::string_view key,
                       const std::function<void(const Value&)>& read) {
  const Value* value = table != nullptr ? table->find(key) : nullptr;
  if (value != nullptr) diagnostics.attempt([&] { read(*value); });
}

bool Reading::each(const Table& table, const std::function<void(const Entry&)>& read) {
  return diagnostics.attempt([&] {
    for (const Entry& entry : table) diagnostics.attempt([&] { read(entry); });
  });
}

}  // namespace episweep::study
