// Invariants, checked where they are assumed. They are checked in every build, since a broken one
// would otherwise show as a wrong number.
#pragma once

#include <source_location>
#include <string_view>

namespace episweep::inline support {

/// Throws `std::logic_error`, which names the place and asks for a bug report.
[[noreturn]] void fail_assertion(std::string_view expected,
                                 std::source_location where = std::source_location::current());

/// For the end of a function whose `switch` returns in every case.
[[noreturn]] inline void unreachable(std::source_location where = std::source_location::current()) {
  fail_assertion("this line is never reached", where);
}

}  // namespace episweep::inline support

#define EPISWEEP_ASSERT(...) \
  ((__VA_ARGS__) ? static_cast<void>(0) : ::episweep::fail_assertion(#__VA_ARGS__))
