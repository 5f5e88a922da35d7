#pragma once

#include <array>
#include <string_view>
#include <utility>

namespace episweep::study::sbml {

/// SBML has only the second, and writes the others as multiples of it.
inline constexpr std::array<std::pair<std::string_view, double>, 7> seconds_in{
    {{"second", 1},
     {"minute", 60},
     {"hour", 3'600},
     {"day", 86'400},
     {"week", 604'800},
     {"month", 2'629'800},
     {"year", 31'557'600}}};

/// With the power of ten.
inline constexpr std::array<std::pair<std::string_view, int>, 9> unit_prefixes{{{"kilo", 3},
                                                                                {"", 0},
                                                                                {"deci", -1},
                                                                                {"centi", -2},
                                                                                {"milli", -3},
                                                                                {"micro", -6},
                                                                                {"nano", -9},
                                                                                {"pico", -12},
                                                                                {"femto", -15}}};

}  // namespace episweep::study::sbml
