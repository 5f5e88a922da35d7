// The model files of configs/models, which the build copies into the program.
#pragma once

#include <span>
#include <string_view>

namespace episweep::study {

struct BuiltinModel {
  std::string_view name;
  std::string_view text;  ///< The file as it is written, comments included.
};

/// In alphabetical order.
std::span<const BuiltinModel> builtin_models();

/// Null if there is none of this name.
const BuiltinModel* find_builtin(std::string_view name);

}  // namespace episweep::study
