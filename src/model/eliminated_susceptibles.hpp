// Infections of susceptibles that have no state, as in beta I (N - I - R) / N.
//
// Multiplied out, that is beta I, which alone looks like growth by birth, and terms such as
// -beta I² / N by which the susceptibles run out. Those give it away in every spelling.
#pragma once

#include "model/rate_terms.hpp"

namespace episweep::model {

/// Makes infections of the `candidates`, which are terms of one state, that belong to such a
/// product. Returns those that show the susceptibles running out.
std::vector<RateTerm*> mark_eliminated_susceptibles(const std::vector<RateTerm*>& candidates,
                                                    RateTerms& terms);

/// Gives each infection of second order in `row` to the state that transmits, or shares it out if
/// both of its states do.
void ascribe_to_transmitters(TermRow& row, RateTerms& terms);

}  // namespace episweep::model
