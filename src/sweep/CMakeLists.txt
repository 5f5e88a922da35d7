episweep_floor(sweep USES study solve stats store)
set_source_files_properties(version.cpp PROPERTIES
                            COMPILE_DEFINITIONS EPISWEEP_VERSION="${PROJECT_VERSION}")
