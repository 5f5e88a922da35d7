// The entries of a table, by the name that they give a value to.
#pragma once

#include "study/io/document.hpp"
#include "study/strata/dimensions.hpp"

#include <functional>

namespace episweep::study {

/// A scalar has one entry. An array may have more, for some of its elements.
struct Variable {
  std::string name;
  Place place;
  std::vector<const Entry*> entries;
  bool is_series = false;
};

/// In the order in which they first appear. They point into `table`.
std::vector<Variable> variables_in(const Table& table);

/// By the entry that names a dimension in every place. Throws a `Diagnostic` if an array has none.
model::Shape declared_shape(const Variable& variable, const Dimensions& dimensions);

/// Calls `note` with each name in an expression, or in a list of them. It reports no errors.
/// `note_call` gets the names of functions and series.
using NameNote = std::function<void(std::string_view)>;
void find_names(
    const Value& value, const NameNote& note, const NameNote& note_call = [](std::string_view) {});

/// The places of the variables, each after those that its expressions name. Those on a cycle are
/// reported, and are still listed.
std::vector<int> dependency_order(const std::vector<Variable>& variables, Diagnostics& diagnostics);

}  // namespace episweep::study
