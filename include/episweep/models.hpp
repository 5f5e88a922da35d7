// The published models that are built in. `Study::load` takes their names.
#pragma once

#include <string>
#include <vector>

namespace episweep {

/// In alphabetical order.
std::vector<std::string> builtin_model_names();

/// The model's file as it is written, with its comments. Throws `InputError` for an unknown name.
std::string builtin_model_text(const std::string& name);

}  // namespace episweep
