#include "episweep/convert.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "episweep/error.hpp"
#include "study/sbml/sbml.hpp"
#include "support/files.hpp"

namespace episweep {

Conversion to_sbml(const Study& study) {
  study::ExportedSbml exported = export_sbml(study.definition());
  return {std::move(exported.text), std::move(exported.warnings)};
}

Conversion convert(const Study& study, const std::filesystem::path& output,
                   const ConvertOptions& options) {
  std::string extension = output.extension().string();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char c) { return std::tolower(c); });
  if (extension != ".toml" && extension != ".xml" && extension != ".sbml") {
    throw InputError(
        fmt::format("'{}' names no format: end it in .toml, or in .xml for SBML", output.string()));
  }
  const std::filesystem::path path = new_file_path(output, options.force);
  Conversion conversion = extension == ".toml" ? Conversion{study.text()} : to_sbml(study);
  replace_text(path, conversion.text);
  return conversion;
}

}  // namespace episweep
