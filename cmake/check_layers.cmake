# Fails on an include that breaks the layers. Usage: cmake -D ROOT=FOLDER -P check_layers.cmake
#
# - A folder of src/ may include itself, a lower layer, and a folder of its own layer that it USES.
# - Public headers that declare no capability (types/, error.hpp, version.hpp) are layer 0. The
#   others belong to api.
# - A layer above api includes only itself, the public headers and support.
# - A public header includes only public headers and the standard library.
cmake_minimum_required(VERSION 3.20)

file(GLOB lists ${ROOT}/src/*/CMakeLists.txt)
foreach(list IN LISTS lists)
  file(READ ${list} text)
  string(REGEX MATCH "episweep_layer\\(([a-z_]+) ([0-9]+)([^)]*)\\)" call "${text}")
  set(level_${CMAKE_MATCH_1} ${CMAKE_MATCH_2})
  separate_arguments(uses_${CMAKE_MATCH_1} UNIX_COMMAND "${CMAKE_MATCH_3}")
endforeach()

set(plain_headers "^episweep/(types/|error\\.hpp|version\\.hpp)")

# Sets `fault` to why `file`, a path within ROOT, may not include `header`.
function(find_fault file header)
  string(REGEX MATCH "^(src|include)/([^/]+)" own "${file}")
  set(own ${CMAKE_MATCH_2})
  string(REGEX MATCH "^[^/]+" other "${header}")
  set(fault "")
  if(header MATCHES "(^|/)\\.\\./")
    set(fault "a path must start at src/ or include/")
  elseif(own STREQUAL "episweep")
    string(REPLACE "include/" "" own_header ${file})
    if(header MATCHES "[./]" AND NOT other STREQUAL "episweep")
      set(fault "a public header includes only public headers and the standard library")
    elseif(other STREQUAL "episweep" AND own_header MATCHES "${plain_headers}"
           AND NOT header MATCHES "${plain_headers}")
      set(fault "plain types are layer 0")
    endif()
  elseif(other STREQUAL "episweep")
    if(level_${own} LESS level_api AND NOT header MATCHES "${plain_headers}")
      set(fault "${own} is layer ${level_${own}}, and the API is layer ${level_api}")
    endif()
  elseif(DEFINED level_${other} AND NOT other STREQUAL own)
    if(level_${other} GREATER level_${own})
      set(fault "${own} is layer ${level_${own}}, and ${other} is layer ${level_${other}}")
    elseif(level_${own} GREATER level_api AND level_${other} GREATER 0)
      set(fault "${own} includes only itself, the public headers and support")
    elseif(level_${other} EQUAL level_${own} AND NOT other IN_LIST uses_${own})
      set(fault "${other} is in the same layer, and ${own} does not list it under USES")
    endif()
  endif()
  set(fault "${fault}" PARENT_SCOPE)
endfunction()

set(faults "")
file(GLOB_RECURSE files RELATIVE ${ROOT} ${ROOT}/src/*pp ${ROOT}/include/*.hpp)
foreach(file IN LISTS files)
  file(STRINGS ${ROOT}/${file} lines REGEX "^ *# *include *[\"<]")
  foreach(line IN LISTS lines)
    string(REGEX MATCH "[\"<]([^\">]+)" quoted "${line}")
    set(header ${CMAKE_MATCH_1})
    find_fault(${file} ${header})
    if(fault)
      string(APPEND faults "\n  ${file} includes ${header}: ${fault}")
    endif()
  endforeach()
endforeach()
if(faults)
  message(FATAL_ERROR "These includes break the layers of docs/architecture.md:${faults}")
endif()
