if(TARGET LLVM)
  # Debian's LLVM folder has only a link to the library, and belongs to the -dev package. With
  # that folder in the program's search path, dpkg-shlibdeps can miss the dependency on LLVM.
  get_target_property(link LLVM LOCATION)
  file(REAL_PATH ${link} llvm_libraries)
else()
  llvm_map_components_to_libnames(llvm_libraries orcjit native)
endif()
episweep_layer(jit 2 USES expr LIBRARIES ${llvm_libraries} episweep_with_SLEEF)
target_include_directories(episweep_jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
if(SLEEF_HAS_FINZ)
  target_compile_definitions(episweep_jit PRIVATE EPISWEEP_SLEEF_3)
endif()
