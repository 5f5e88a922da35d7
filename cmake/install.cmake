# What `cmake --install` puts in place, and the Debian package of the same files.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Libraries from modules or a home folder must still be found once the program is installed.
set_target_properties(episweep episweep_shared PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS episweep)
install(TARGETS episweep_shared EXPORT episweep INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/episweep TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/episweep)
install(EXPORT episweep NAMESPACE episweep:: FILE episweepConfig.cmake
        DESTINATION ${package_folder})
write_basic_package_version_file(episweepConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/episweepConfigVersion.cmake DESTINATION ${package_folder})

install(DIRECTORY configs/studies analysis/R analysis/matlab
        DESTINATION ${CMAKE_INSTALL_DATADIR}/episweep)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)

add_custom_command(OUTPUT episweep.1 VERBATIM
                   COMMAND ${CMAKE_COMMAND} -D PROGRAM=$<TARGET_FILE:episweep>
                           -D VERSION=${PROJECT_VERSION} -P ${CMAKE_CURRENT_LIST_DIR}/man_page.cmake
                   DEPENDS episweep cmake/man_page.cmake cmake/episweep.1.in)
add_custom_target(man_page ALL DEPENDS episweep.1)
install(FILES ${PROJECT_BINARY_DIR}/episweep.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The episweep developers")
set(CPACK_PACKAGE_DESCRIPTION
    "Compiles a model from a small text file to vector machine code, integrates
every sample on all cores, and writes R0, trajectories and sensitivity
indices to one HDF5 file. With the C++ library and its CMake package.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
