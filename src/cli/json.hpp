// What `--json` prints. The JSON library is slow to compile, so only json.cpp sees it.
#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "episweep/types/estimate.hpp"

namespace episweep::cli {

/// Null until it is given a value, a key or an element. Keys keep their order, and numbers that
/// are not finite are printed as null.
class Json {
 public:
  using Array = std::vector<Json>;
  using Object = std::vector<std::pair<std::string, Json>>;
  using Value =
      std::variant<std::monostate, bool, std::int64_t, double, std::string, Array, Object>;

  Json();
  Json(bool value);
  Json(double value);
  Json(std::int64_t value);
  Json(std::string value);
  Json(const char* value);
  Json(Array elements);
  Json(Object members);            ///< `Json::Object{{"low", 0.1}, {"high", 0.3}}`
  Json(const Estimate& estimate);  ///< Its `value`, `low` and `high`.
  Json(std::integral auto value) : Json(static_cast<std::int64_t>(value)) {}
  template <class T>
  Json(const std::vector<T>& elements) : Json(Array(elements.begin(), elements.end())) {}

  /// The member, which is added if it is missing. Adding another invalidates the reference.
  Json& operator[](const std::string& key);
  void push_back(Json element);

  const Value& value() const { return value_; }

 private:
  Value value_;
};

/// Prints it on standard output.
void print_json(const Json& json);

}  // namespace episweep::cli
