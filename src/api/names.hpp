// From the names that callers give to places in a study.
#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "episweep/error.hpp"
#include "study/io/diagnostics.hpp"
#include "study/stored_arrays.hpp"
#include "study/study.hpp"

namespace episweep::api {

std::vector<std::string> names_of(const auto& things) {
  std::vector<std::string> names;
  for (const auto& thing : things) names.emplace_back(thing.name);
  return names;
}

/// Throws `InputError`, with a suggestion, if the name is not there. `kind` is such as "output".
inline int place_of(const std::string& name, const std::vector<std::string>& names,
                    const std::string& kind) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<int>(found - names.begin());
  throw InputError(
      fmt::format("unknown {} '{}'; {}", kind, name, study::suggest(name, names, kind + "s")));
}

/// The same for a parameter. An element may be written as in a study, such as `gamma['old']`.
inline int place_of_parameter(const study::Study& study, const std::string& name) {
  if (const std::optional<int> element = find_element(study, name)) return *element;
  return place_of(name, names_of(study.model.parameters), "parameter");
}

inline const study::Scenario& scenario_named(const study::Study& study, const std::string& name) {
  return study.scenarios[find_scenario(study, name)];
}

}  // namespace episweep::api
