// A study is made of layers: its model's file, its own, and the overrides of the command line.
#pragma once

#include "study/io/document.hpp"

namespace episweep::study {

/// A file, or else a built-in model.
std::shared_ptr<const Source> open_study(const std::string& path_or_model);

/// The layers as one document, which names no `model`. Any of the files may be SBML. Throws the first `Diagnostic`.
Value flatten(const std::shared_ptr<const Source>& source,
              const std::vector<std::string>& overrides, Diagnostics& diagnostics);

/// `KEY=VALUE` as a document with that one entry.
Value parse_override(const std::string& assignment);

}  // namespace episweep::study
