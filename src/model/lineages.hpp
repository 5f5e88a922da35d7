// The states that reproduce themselves, and so can grow from almost zero.
#pragma once

#include "model/model.hpp"

namespace episweep::model {

/// States that give rise to each other, such as the latent and the infectious, or a predator. While
/// they are small their rates are linear in them, so a relative error in them never decays.
struct Lineage {
  std::vector<int> states;
  /// False if it is sure that once they fall they never rise, as in a closed SIR model.
  bool can_regrow = true;
  bool has_imports = false;        ///< Whether anything else gives rise to them,
  bool has_timed_imports = false;  ///< and whether that changes with time.
};

std::vector<Lineage> find_lineages(const Model& model, double start);

}  // namespace episweep::model
