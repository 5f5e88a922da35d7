#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "episweep/study.hpp"

namespace episweep {

/// A study in another format, and what that format could not say.
struct Conversion {
  std::string text;
  std::vector<std::string> warnings;
};

/// The study's model as SBML Level 3 Version 2, with its strata written out. `Study::text` is the
/// study as TOML, and `Study::load` and `Study::parse` read both formats.
Conversion to_sbml(const Study& study);

struct ConvertOptions {
  bool force = false;  ///< Replace an existing file.
};

/// Writes TOML if `output` ends in `.toml`, and SBML if it ends in `.xml` or `.sbml`.
Conversion convert(const Study& study, const std::filesystem::path& output,
                   const ConvertOptions& options = {});

}  // namespace episweep
