#include "study/io/builtin.hpp"

#include <algorithm>
#include <array>

namespace episweep::study {

std::span<const BuiltinModel> builtin_models() {
  static constexpr std::array models{
#include "builtin_models.inc"
  };
  return models;
}

const BuiltinModel* find_builtin(std::string_view name) {
  const auto models = builtin_models();
  const auto found = std::ranges::find(models, name, &BuiltinModel::name);
  return found == models.end() ? nullptr : &*found;
}

}  // namespace episweep::study
