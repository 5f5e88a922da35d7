# Instruments everything that is compiled from here on, for EPISWEEP_SANITIZE and EPISWEEP_FUZZ.

if(EPISWEEP_FUZZ AND NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  message(FATAL_ERROR "EPISWEEP_FUZZ needs Clang, which has libFuzzer; tests/thorough.sh picks it.")
endif()

# The libraries' assertions are on as well, since an index past the end of a string, a vector or a
# matrix often stays within its allocation, where AddressSanitizer cannot see it.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
add_compile_definitions(_GLIBCXX_ASSERTIONS)

# GCC leaves float-cast-overflow out of "undefined".
set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
add_compile_options(${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
add_link_options(${sanitizers})

# Clang cannot vectorise an instrumented loop, and warns where `omp simd` asks it to.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)

if(EPISWEEP_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
