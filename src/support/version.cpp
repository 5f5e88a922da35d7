#include "episweep/version.hpp"

namespace episweep {

std::string version() { return EPISWEEP_VERSION; }

}  // namespace episweep
