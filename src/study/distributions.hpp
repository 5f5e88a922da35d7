// One entry of [inputs].
#pragma once

#include "sample/design.hpp"
#include "study/document.hpp"

namespace episweep::study {

/// Whether the input is written as an axis of a grid.
bool is_axis(const Value& input);

/// The flawless distribution of an input whose stated value is `stated`, or a `Mistake`.
sample::Distribution read_distribution(const Entry& input, double stated, sample::Method method);

/// The flaw at the entry of `table` that it names.
Mistake locate(const sample::Flaw& flaw, const Value& table, const std::string& hint = {});

}  // namespace episweep::study
