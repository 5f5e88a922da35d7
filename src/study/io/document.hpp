// A TOML document that remembers the order of its entries, and where each came from.
#pragma once

#include <cstdint>
#include <optional>
#include <variant>

#include "study/io/diagnostics.hpp"
#include "support/calendar.hpp"

namespace episweep::study {

struct Value;
struct Entry;
using Array = std::vector<Value>;
using Table = std::vector<Entry>;

struct Value {
  std::variant<Table, Array, std::string, double, std::int64_t, bool, Date> data;
  Place place;
  /// That of the study, wherever a time may stand. It gives dates their numbers.
  std::optional<Calendar> calendar;

  /// Null if the value is of another type.
  template <class T>
  const T* as() const {
    return std::get_if<T>(&data);
  }
  template <class T>
  T* as() {
    return std::get_if<T>(&data);
  }

  /// Of a float, an integer, or a date with a calendar.
  std::optional<double> as_number() const;
  /// Null if there is no such key, or this is no table.
  const Value* find(std::string_view key) const;
  Value* find(std::string_view key);
  /// Adds or replaces an entry of this table.
  void set(const std::string& key, Value value);
  /// Removes an entry of this table, and returns its value.
  std::optional<Value> take(std::string_view key);
};

struct Entry {
  std::string key;
  Place place;  ///< Of the key.
  Value value;
};

/// The place of some bytes of a string's value, whatever quotes and escapes it was written with.
Place place_within(const Value& string, std::size_t offset, std::size_t length);

/// Throws the first `Diagnostic` of syntax.
Value parse_toml(const std::shared_ptr<const Source>& source);
/// The same for `text`, which stands in for the source's, column for column.
Value parse_toml(const std::shared_ptr<const Source>& source, std::string_view text);

/// TOML 1.0 that parses to the same values in the same order.
std::string write_document(const Value& root);
std::string write_value(const Value& value);
std::string write_key(std::string_view key);

}  // namespace episweep::study
