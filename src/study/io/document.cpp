#include "study/io/document.hpp"

#include <algorithm>
#include <utility>

#include "study/io/text.hpp"

namespace episweep::study {
namespace {

/// The size of the opening quotes, with the line end that a multi-line string drops.
std::size_t opening_size(std::string_view written) {
  if (written.starts_with(R"(""")") || written.starts_with("'''")) {
    return written.substr(3).starts_with('\n') ? 4 : 3;
  }
  return written.starts_with('"') || written.starts_with('\'') ? 1 : 0;
}

/// Where byte `offset` of a string's `value` is in the string as it is `written`.
std::size_t written_offset(std::string_view written, std::string_view value, std::size_t offset) {
  const bool has_escapes = written.starts_with('"');
  std::size_t at = opening_size(written);
  for (std::size_t done = 0; at + 1 < written.size();) {
    const char next = written[at + 1];
    const bool escape = has_escapes && written[at] == '\\';
    if (escape && (next == '\n' || next == ' ' || next == '\t')) {
      at = written.find_first_not_of(" \t\n", at + 1);
      continue;
    }
    if (done >= std::min(offset, value.size())) break;
    const std::size_t size = offset_of_character(value.substr(done), 1);
    at += !escape ? size : next == 'U' ? 10 : next == 'u' ? 6 : next == 'x' ? 4 : 2;
    done += size;
  }
  return std::min(at, written.size());
}

}  // namespace

std::optional<double> Value::as_number() const {
  if (const auto* real = as<double>()) return *real;
  if (const auto* whole = as<std::int64_t>()) return static_cast<double>(*whole);
  if (const auto* date = as<Date>(); date != nullptr && calendar) return calendar->time_of(*date);
  return std::nullopt;
}

const Value* Value::find(std::string_view key) const {
  const Table* table = as<Table>();
  if (table == nullptr) return nullptr;
  const auto found = std::ranges::find(*table, key, &Entry::key);
  return found == table->end() ? nullptr : &found->value;
}

Value* Value::find(std::string_view key) {
  return const_cast<Value*>(std::as_const(*this).find(key));
}

void Value::set(const std::string& key, Value value) {
  if (Value* old = find(key)) {
    *old = std::move(value);
  } else {
    as<Table>()->push_back({key, value.place, std::move(value)});
  }
}

std::optional<Value> Value::take(std::string_view key) {
  Value* found = find(key);
  if (found == nullptr) return std::nullopt;
  Value taken = std::move(*found);
  std::erase_if(*as<Table>(), [&](const Entry& entry) { return entry.key == key; });
  return taken;
}

Place place_within(const Value& string, std::size_t offset, std::size_t length) {
  // A formula from MathML has no text of its own in the file.
  if (is_xml(string.place.source->text)) return string.place;
  const std::size_t start = offset_of(string.place);
  const auto written = std::string_view(string.place.source->text).substr(start);
  const std::string& value = *string.as<std::string>();
  const std::size_t first = written_offset(written, value, offset);
  const std::size_t last = written_offset(written, value, offset + length);
  return place_at(string.place.source, start + first, last - first);
}

}  // namespace episweep::study
