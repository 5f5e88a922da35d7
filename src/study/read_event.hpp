#pragma once

#include "study/reading.hpp"

namespace episweep::study {

/// One entry of [events]: a table, or `false` for an event that is switched off.
model::Event read_event(Reading& reading, const Entry& entry);

}  // namespace episweep::study
