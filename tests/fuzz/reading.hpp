// The properties that hold for every reader of src/study/io.
#pragma once

#include <algorithm>
#include <cmath>

#include "episweep/error.hpp"
#include "fuzzing.hpp"
#include "study/io/fields.hpp"
#include "study/io/text.hpp"

namespace episweep::fuzz {

/// Runs `step`, and renders its error as the program would, since that reads the source again.
template <class Step>
void read_or_refuse(const Step& step) {
  study::Diagnostics diagnostics;
  try {
    diagnostics.attempt([&] { step(diagnostics); });
    diagnostics.stop_unless_clean();
  } catch (const InputError& error) {
    EPISWEEP_ASSERT(std::string_view(error.what()).find("error: ") != std::string_view::npos);
  }
}

/// Reads each string as an expression, whose errors are traced back through quotes and escapes.
inline void read_strings(const study::Value& value) {
  if (const auto* table = value.as<study::Table>()) {
    for (const study::Entry& entry : *table) read_strings(entry.value);
  } else if (const auto* array = value.as<study::Array>()) {
    for (const study::Value& element : *array) read_strings(element);
  } else if (value.as<std::string>()) {
    read_or_refuse([&](study::Diagnostics&) { study::number_of(value); });
  }
}

inline bool same_value(const study::Value& a, const study::Value& b) {
  if (a.data.index() != b.data.index()) return false;
  return std::visit(
      [&]<class T>(const T& first) {
        const T& second = *b.as<T>();
        if constexpr (std::is_same_v<T, study::Table>) {
          return std::ranges::equal(first, second, [](const auto& x, const auto& y) {
            return x.key == y.key && same_value(x.value, y.value);
          });
        } else if constexpr (std::is_same_v<T, study::Array>) {
          return std::ranges::equal(first, second, same_value);
        } else if constexpr (std::is_same_v<T, double>) {
          return first == second || (std::isnan(first) && std::isnan(second));
        } else {
          return first == second;
        }
      },
      a.data);
}

/// A result file stores its study as text, so what was read must be written and read back the same.
inline void check_round_trip(const study::Value& value) {
  const std::string text = study::decode("v = " + study::write_value(value));
  try {
    const study::Value again = study::parse_toml(std::make_shared<study::Source>("written", text));
    EPISWEEP_ASSERT(same_value(value, *again.find("v")));
  } catch (const study::Diagnostic& error) {
    // Dotted keys are written as tables within tables, which count against the limit in full.
    EPISWEEP_ASSERT(std::string_view(error.what()).starts_with("the nesting is deeper"));
  }
}

}  // namespace episweep::fuzz
