episweep_layer(api 6 COLD USES audit bifurcation cluster control)

# What other programs link: the API, with the layers hidden inside it. As a shared library it
# spares them the headers and link flags of LLVM, HDF5 and the rest.
add_library(episweep_shared SHARED $<TARGET_OBJECTS:episweep_api>)
add_library(episweep::episweep ALIAS episweep_shared)
target_link_libraries(episweep_shared PRIVATE episweep_api)
target_link_options(episweep_shared PRIVATE LINKER:--no-undefined
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_include_directories(episweep_shared INTERFACE
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(episweep_shared INTERFACE cxx_std_20)
set_target_properties(episweep_shared PROPERTIES OUTPUT_NAME episweep EXPORT_NAME episweep
                      VERSION ${PROJECT_VERSION}
                      SOVERSION 0.1  # The first release whose programs run with this library.
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
