episweep_layer(study 3 COLD WITHOUT "/study/sbml/[a-z_]+\\.cpp$" USES model sample
               LIBRARIES tomlplusplus::tomlplusplus)

# libSBML's headers are long and fill the global namespace, so sbml/ is a unit of its own.
get_target_property(own_sources episweep_study SOURCES)
set_source_files_properties(${own_sources} PROPERTIES UNITY_GROUP study)
set_target_properties(episweep_study PROPERTIES UNITY_BUILD_MODE GROUP)
if(TARGET episweep_with_SBML)
  file(GLOB sbml_sources CONFIGURE_DEPENDS sbml/*.cpp)
  list(FILTER sbml_sources EXCLUDE REGEX "/unavailable\\.cpp$")
  set_source_files_properties(${sbml_sources} PROPERTIES UNITY_GROUP sbml)
  target_sources(episweep_study PRIVATE ${sbml_sources})
  target_link_libraries(episweep_study PRIVATE episweep_with_SBML)
else()
  target_sources(episweep_study PRIVATE sbml/unavailable.cpp)
endif()

# Copies configs/models into the program, as the initialisers that builtin.cpp includes.
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/models/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${models})
set(initialisers "")
foreach(model IN LISTS models)
  cmake_path(GET model STEM name)
  file(READ ${model} text)
  string(APPEND initialisers "BuiltinModel{\"${name}\", R\"model(${text})model\"},\n")
endforeach()
file(CONFIGURE OUTPUT builtin_models.inc CONTENT "@initialisers@" @ONLY)
target_include_directories(episweep_study PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
