// A study is made of layers: its model's file, its own, and the overrides of the command line.
#pragma once

#include <array>

#include "study/io/document.hpp"

namespace episweep::study {

/// A file, or else a built-in model.
std::shared_ptr<const Source> open_study(const std::string& path_or_model);

/// The layers as one document, which names no `model`. Any of the files may be SBML. Throws the
/// first `Diagnostic`.
Value flatten(const std::shared_ptr<const Source>& source,
              const std::vector<std::string>& overrides, Diagnostics& diagnostics);

/// `KEY=VALUE` as a document with that one entry.
Value parse_override(const std::string& assignment);

/// The keys of a series that say how to read its file.
inline constexpr std::array series_file_keys = {"file",  "time",        "column",
                                                "index", "date_format", "gaps"};
/// Prepares the series `lower` to lie under `upper`, where a file replaces lists or lists a file.
void drop_replaced_source(Value& lower, const Value& upper);

}  // namespace episweep::study
