find_package(GTest REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)
include(GoogleTest)

# One GoogleTest program for each layer that has C++ tests.
add_custom_target(unit_tests)
file(GLOB folders RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *)
foreach(layer IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*_test.cpp)
  if(NOT sources)
    continue()
  endif()
  add_executable(${layer}_tests ${sources})
  add_dependencies(unit_tests ${layer}_tests)
  set_property(GLOBAL APPEND PROPERTY EPISWEEP_TEST_PROGRAMS ${layer}_tests)
  target_include_directories(${layer}_tests PRIVATE .)
  target_compile_options(${layer}_tests PRIVATE -O0)
  target_compile_definitions(${layer}_tests PRIVATE EPISWEEP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${layer}_tests PRIVATE episweep_${layer} GTest::gmock_main
                        ${RAPIDCHECK_LIBRARY})
  gtest_discover_tests(${layer}_tests TEST_PREFIX ${layer}. DISCOVERY_MODE PRE_TEST
                       PROPERTIES ENVIRONMENT RC_PARAMS=seed=1)
endforeach()
find_library(CVODE_LIBRARY sundials_cvode REQUIRED)
target_link_libraries(solve_tests PRIVATE ${CVODE_LIBRARY} Boost::headers)

# One CTest test for each pytest file. These drive the program as a user does.
file(GLOB_RECURSE scripts RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  add_test(NAME ${script} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
           COMMAND ${EPISWEEP_PYTHON} -m pytest -q -rs -p no:cacheprovider ${script})
  set_tests_properties(${script} PROPERTIES ENVIRONMENT EPISWEEP_BUILD=${PROJECT_BINARY_DIR})
endforeach()
