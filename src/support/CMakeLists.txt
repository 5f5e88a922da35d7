episweep_layer(support 0)
set_source_files_properties(version.cpp PROPERTIES
                            COMPILE_DEFINITIONS EPISWEEP_VERSION="${PROJECT_VERSION}")
