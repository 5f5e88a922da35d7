# The compiled part of the Python package: the library, and the program and the extension module
# that share it. They are linked from the objects of the ordinary build, into python/episweep.
# The target episweep_wheel builds them, and the component `wheel` installs them.

get_property(library_objects GLOBAL PROPERTY EPISWEEP_LAYERS)
list(REMOVE_ITEM library_objects episweep_cli episweep_python)
list(TRANSFORM library_objects REPLACE ".+" "$<TARGET_OBJECTS:\\0>")

# LLVM's archives give only the parts that are called, and exports.map hides them from any other
# LLVM in the process. They come first, so the linker finds no use for the whole shared LLVM.
if(LLVM_ENABLE_ZSTD AND NOT zstd_FOUND)
  message(FATAL_ERROR "LLVM's archives need zstd (Debian: libzstd-dev); jobs/setup.sh installs it.")
endif()
llvm_map_components_to_libnames(llvm_parts orcjit native)
add_library(wheel_library SHARED ${library_objects})
target_link_libraries(wheel_library PRIVATE ${llvm_parts} episweep_api)
target_link_options(wheel_library PRIVATE LINKER:--no-undefined,--gc-sections
                    LINKER:--version-script=${PROJECT_SOURCE_DIR}/src/api/exports.map)

add_executable(wheel_program $<TARGET_OBJECTS:episweep> $<TARGET_OBJECTS:episweep_cli>)
target_link_libraries(wheel_program PRIVATE wheel_library episweep_support Boost::program_options)
target_link_libraries(wheel_module PRIVATE wheel_library)

set(package ${PROJECT_BINARY_DIR}/python/episweep)
set_target_properties(wheel_library PROPERTIES OUTPUT_NAME episweep
                      LIBRARY_OUTPUT_DIRECTORY ${package}/lib
                      LINK_DEPENDS ${PROJECT_SOURCE_DIR}/src/api/exports.map)
set_target_properties(wheel_program PROPERTIES OUTPUT_NAME episweep
                      RUNTIME_OUTPUT_DIRECTORY ${package}/bin INSTALL_RPATH $ORIGIN/../lib)
set_target_properties(wheel_module PROPERTIES OUTPUT_NAME _engine
                      LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH $ORIGIN/lib)

set(parts wheel_library wheel_program wheel_module)
foreach(part IN LISTS parts)
  # With the older RPATH tag, a cluster's LD_LIBRARY_PATH cannot put another library in our place.
  target_link_options(${part} PRIVATE LINKER:--as-needed,--disable-new-dtags)
endforeach()
set_target_properties(${parts} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(${parts} episweep_python PROPERTIES EXCLUDE_FROM_ALL ON)
if(EPISWEEP_TESTS)
  set(by_default ALL)
endif()
add_custom_target(episweep_wheel ${by_default} DEPENDS ${parts})

set(for_wheel COMPONENT wheel EXCLUDE_FROM_ALL)
install(TARGETS wheel_library DESTINATION episweep/lib ${for_wheel})
install(TARGETS wheel_program DESTINATION episweep/bin ${for_wheel})
install(TARGETS wheel_module DESTINATION episweep ${for_wheel})
install(DIRECTORY include DESTINATION episweep ${for_wheel})
install(DIRECTORY configs/studies analysis/R analysis/matlab DESTINATION episweep/share/episweep
        ${for_wheel})
