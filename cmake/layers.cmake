# A library for each folder of src/, and the check that includes point only down the layers.

# Makes the library episweep_NAME of the current folder's sources, in the layer LEVEL. USES names the
# folders that it builds on, and LIBRARIES those that are confined to it. A sweep spends no time in
# a COLD folder, which is therefore optimised less and compiles sooner. The sources that match
# WITHOUT are left out.
function(episweep_layer name level)
  cmake_parse_arguments(PARSE_ARGV 2 layer "COLD" "WITHOUT" "USES;LIBRARIES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  if(layer_WITHOUT)
    list(FILTER sources EXCLUDE REGEX "${layer_WITHOUT}")
  endif()
  if(level GREATER 0)
    list(APPEND layer_USES support)
  endif()
  list(TRANSFORM layer_USES PREPEND episweep_)
  add_library(episweep_${name} STATIC ${sources})
  add_dependencies(episweep_${name} episweep_check_layers)
  set_property(GLOBAL APPEND PROPERTY EPISWEEP_LAYERS episweep_${name})
  target_link_libraries(episweep_${name} PUBLIC episweep_options ${layer_USES}
                        PRIVATE ${layer_LIBRARIES})
  if(layer_COLD)
    target_compile_options(episweep_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

file(GLOB_RECURSE layered_files CONFIGURE_DEPENDS src/*pp include/*.hpp)
file(GLOB layer_lists CONFIGURE_DEPENDS src/*/CMakeLists.txt)
add_custom_command(OUTPUT layers_checked VERBATIM COMMENT "Checking the layers' includes"
                   COMMAND ${CMAKE_COMMAND} -D ROOT=${PROJECT_SOURCE_DIR}
                           -P ${CMAKE_CURRENT_LIST_DIR}/check_layers.cmake
                   COMMAND ${CMAKE_COMMAND} -E touch layers_checked
                   DEPENDS ${layered_files} ${layer_lists} cmake/check_layers.cmake)
add_custom_target(episweep_check_layers DEPENDS layers_checked)

foreach(layer_list IN LISTS layer_lists)
  cmake_path(GET layer_list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
