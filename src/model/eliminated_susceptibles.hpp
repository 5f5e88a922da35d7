// Infections of susceptibles that have no state, as in beta I (N - I - R) / N.
//
// Expanded, this gives beta I, which alone looks like births, and terms such as -beta I² / N, which
// deplete the susceptibles. Those terms identify the infection, however it is written.
#pragma once

#include "model/rate_terms.hpp"

namespace episweep::model {

/// Marks as infections those `candidates` (terms of one state) that belong to such a product.
/// Returns the terms that deplete the susceptibles.
std::vector<RateTerm*> mark_eliminated_susceptibles(const std::vector<RateTerm*>& candidates,
                                                    RateTerms& terms);

/// Gives each infection of second order in `row` to the state that transmits, or shares it out if
/// both of its states do.
void ascribe_to_transmitters(TermRow& row, RateTerms& terms);

}  // namespace episweep::model
