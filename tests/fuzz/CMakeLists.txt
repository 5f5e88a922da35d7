add_custom_target(fuzzers)

# Makes the program fuzz_NAME from NAME_fuzzer.cpp. It links LAYER and what that builds on.
function(episweep_fuzzer name layer)
  add_executable(fuzz_${name} ${name}_fuzzer.cpp)
  set_target_properties(fuzz_${name} PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(fuzz_${name} PRIVATE episweep_${layer})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
endfunction()

episweep_fuzzer(expression expr)
episweep_fuzzer(csv study)
episweep_fuzzer(override study)
episweep_fuzzer(toml study)
