# clang-tidy spends its time in libraries' headers. These targets are never built: they put all
# sources into two units for it, so that it reads those headers only twice.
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

get_property(floors GLOBAL PROPERTY EPISWEEP_FLOORS)
get_directory_property(test_programs DIRECTORY tests BUILDSYSTEM_TARGETS)
episweep_lint_unit(lint_sources ${floors})
episweep_lint_unit(lint_tests ${test_programs})
