# clang-tidy spends its time in libraries' headers. These targets are never built: they put all
# sources into a few units for it, which are of about the same weight.
function(episweep_lint_unit name)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON)
  target_link_libraries(${name} PRIVATE episweep_options)
  target_compile_definitions(${name} PRIVATE EPISWEEP_VERSION="${PROJECT_VERSION}")
  foreach(target IN LISTS ARGN)
    target_sources(${name} PRIVATE $<TARGET_PROPERTY:${target},SOURCES>)
    target_include_directories(${name} PRIVATE $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
    target_compile_definitions(${name} PRIVATE $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
  endforeach()
endfunction()

get_property(layers GLOBAL PROPERTY EPISWEEP_LAYERS)
get_property(test_programs GLOBAL PROPERTY EPISWEEP_TEST_PROGRAMS)
set(engine episweep_expr episweep_jit episweep_model episweep_solve episweep_bifurcation)
list(REMOVE_ITEM layers ${engine})
episweep_lint_unit(lint_engine ${engine})
episweep_lint_unit(lint_others ${layers})
episweep_lint_unit(lint_tests ${test_programs})

# Each fuzzer defines the same entry point, so each is a unit of its own.
file(GLOB fuzzers CONFIGURE_DEPENDS tests/fuzz/*.cpp)
episweep_lint_unit(lint_fuzzers)
target_sources(lint_fuzzers PRIVATE ${fuzzers})
set_target_properties(lint_fuzzers PROPERTIES UNITY_BUILD_BATCH_SIZE 1)
