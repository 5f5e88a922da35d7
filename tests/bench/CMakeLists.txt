# The peers are built as their users would for speed: for this very CPU, with all optimisations.
find_library(CVODE_LIBRARY sundials_cvode REQUIRED)
foreach(peer odeint_rk4 cvode_bdf fma_peak)
  add_executable(${peer} peers/${peer}.cpp)
  target_compile_options(${peer} PRIVATE -O3 -march=native -Wall -Wextra -ffp-contract=fast)
  target_link_libraries(${peer} PRIVATE OpenMP::OpenMP_CXX Boost::headers)
endforeach()
target_link_libraries(cvode_bdf PRIVATE ${CVODE_LIBRARY})
