// The states on one side of a flow's arrow, as in `S + 2 I`.
#pragma once

#include "study/io/document.hpp"

namespace episweep::study {

struct Participant {
  double count = 1;
  std::string_view state;  ///< With its subscripts. It points into the flow's key.
};

/// `side` is a part of the key of `flow`, and may be empty. Throws a `Diagnostic`.
std::vector<Participant> participants_of(const Entry& flow, std::string_view side);

}  // namespace episweep::study
