# A user's project, which takes episweep from an installation or, given a URL, from git.
cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES CXX)

if(EPISWEEP_URL)
  include(FetchContent)
  FetchContent_Declare(episweep GIT_REPOSITORY ${EPISWEEP_URL} GIT_TAG main)
  FetchContent_MakeAvailable(episweep)
else()
  find_package(episweep 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE episweep::episweep)
