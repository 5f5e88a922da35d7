// What the fuzzers share. Each defines `check`, which must return for any input: a crash, a
// sanitizer's report, a failed assertion or an exception that escapes is a finding.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "support/assert.hpp"

#define EPISWEEP_FUZZER(check)                                                        \
  extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) { \
    (check)(std::string_view(reinterpret_cast<const char*>(data), size));             \
    return 0;                                                                         \
  }
