episweep_layer(study 3 COLD USES model sample LIBRARIES tomlplusplus::tomlplusplus)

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
