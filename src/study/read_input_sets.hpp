// `design.shares` and `design.groups`. Each function throws a `Diagnostic`.
#pragma once

#include <functional>

#include "sample/design.hpp"
#include "study/io/document.hpp"

namespace episweep::study {

/// Makes a name an input with this distribution, and returns its index.
using AddInput = std::function<int(const Value& name, const sample::Distribution& marginal)>;

std::vector<sample::Shares> read_shares(const Value& value, Diagnostics& diagnostics,
                                        const AddInput& add_input);

/// The names that `read_shares` will add, as far as the value is well formed.
std::vector<std::string> names_of_shares(const Value& value);

std::vector<sample::Group> read_groups(const Value& value, const std::vector<std::string>& inputs);

}  // namespace episweep::study
