// Arrays that a study holds as lists, and data files turned into those.
#pragma once

#include "study/io/data_file.hpp"
#include "study/strata/dimensions.hpp"

namespace episweep::study {

/// Each function throws a `Diagnostic`.

/// What nested lists of this shape hold, in row-major order.
std::vector<const Value*> items_in(const Value& lists, const model::Shape& shape,
                                   const Dimensions& dimensions);
/// The same where none may be a list itself.
std::vector<const Value*> elements_in(const Value& lists, const model::Shape& shape,
                                      const Dimensions& dimensions);

/// From `{ entries = [["a", "b", 0.5], ...] }`.
DataValues read_sparse_entries(const Value& table, const model::Shape& shape,
                               const Dimensions& dimensions);

/// Replaces `{ file = ... }` with what the file holds, so that the study's text needs no file.
void fold_data_file(Value& table, const std::string& name, const model::Shape& shape,
                    const Dimensions& dimensions, Diagnostics& diagnostics);

}  // namespace episweep::study
