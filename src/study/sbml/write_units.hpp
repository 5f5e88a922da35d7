// Units, which are free text in a study, as SBML's definitions.
#pragma once

#include <map>

#include "study/sbml/sbml_file.hpp"

namespace episweep::study::sbml {

class UnitWriter {
 public:
  explicit UnitWriter(SbmlModel& model) : model_(model) {}

  /// The identifier of a definition that has `text` as its name. It is empty if the text is empty,
  /// or is more than a product of powers of known words.
  std::string id_for(const std::string& text);
  std::vector<std::string> not_understood() const;

 private:
  SbmlModel& model_;
  std::map<std::string, std::string> ids_;
};

}  // namespace episweep::study::sbml
