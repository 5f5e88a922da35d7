// One entry of [inputs].
#pragma once

#include "sample/design.hpp"
#include "study/io/document.hpp"

namespace episweep::study {

/// Whether the input is written as an axis of a grid.
bool is_axis(const Value& input);

/// The validated distribution of an input whose stated value is `stated`, or a `Diagnostic`.
sample::Distribution read_distribution(const Entry& input, double stated, sample::Method method);

/// The error at the entry of `table` that it names.
Diagnostic locate(const sample::KeyDiagnostic& error, const Value& table,
                  const std::string& hint = {});

}  // namespace episweep::study
