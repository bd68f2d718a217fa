# Another BLAS vendor is chosen with -DBLA_VENDOR=...; it must provide CBLAS.
if(NOT DEFINED BLA_VENDOR)
  set(BLA_VENDOR OpenBLAS)
endif()
find_package(LAPACK REQUIRED)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_SINGLE_LIBRARY fftw3f REQUIRED)
find_library(HIGHWAY_LIBRARY hwy REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
target_link_libraries(ninefold_objects PUBLIC
  LAPACK::LAPACK ${LAPACKE_LIBRARY} ${FFTW_LIBRARY} ${FFTW_SINGLE_LIBRARY} ${HIGHWAY_LIBRARY}
  OpenMP::OpenMP_CXX fmt::fmt)

# Complex products need no recovery of infinities, which costs a library call each.
target_compile_options(ninefold_objects PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
