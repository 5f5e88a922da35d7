// A model's structure without its strata.
#pragma once

#include "model/model.hpp"

namespace episweep::model {

/// One typical element stands for each array. The numbers mean little, but which states give rise
/// to which is as in the model, at a cost that does not grow with its dimensions. States keep
/// their places. There are no outputs. A model without strata stays as it is.
Model lumped(const Model& model);

}  // namespace episweep::model
