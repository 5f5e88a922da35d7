episweep_layer(cli 7 COLD USES api LIBRARIES Boost::program_options nlohmann_json::nlohmann_json)

add_executable(episweep main.cpp)
target_link_libraries(episweep PRIVATE episweep_cli)
set_target_properties(episweep PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
