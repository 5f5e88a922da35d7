episweep_layer(store 2 LIBRARIES ${HDF5_C_LIBRARIES} episweep_with_utf8proc)
target_include_directories(episweep_store SYSTEM PRIVATE ${HDF5_C_INCLUDE_DIRS})
