# The peers are built as their users would for speed: for this very CPU, with all optimisations.
foreach(peer odeint_rk4 odeint_ages cvode_curves cvode_daily cvode_groups cvode_lockdown fma_peak)
  add_executable(${peer} peers/${peer}.cpp)
  target_compile_options(${peer} PRIVATE -O3 -march=native -Wall -Wextra -ffp-contract=fast)
  target_compile_definitions(${peer} PRIVATE NDEBUG EIGEN_DONT_PARALLELIZE)
  target_link_libraries(${peer} PRIVATE OpenMP::OpenMP_CXX Boost::headers Eigen3::Eigen)
endforeach()

# Debian 12 builds SUNDIALS without optimisation, which flatters episweep.
set(EPISWEEP_SUNDIALS "" CACHE PATH "The prefix of an optimised SUNDIALS 6, for the benchmarks")
unset(PEER_CVODE_LIBRARY CACHE)  # The prefix may have changed.
find_library(PEER_CVODE_LIBRARY sundials_cvode HINTS ${EPISWEEP_SUNDIALS} PATH_SUFFIXES lib lib64
             REQUIRED)
foreach(peer cvode_curves cvode_daily cvode_groups cvode_lockdown)
  target_link_libraries(${peer} PRIVATE ${PEER_CVODE_LIBRARY})
  if(EPISWEEP_SUNDIALS)
    target_include_directories(${peer} SYSTEM PRIVATE ${EPISWEEP_SUNDIALS}/include)
  endif()
endforeach()
