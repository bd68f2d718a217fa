# Another BLAS vendor is chosen with -DBLA_VENDOR=...; it must provide CBLAS.
if(NOT DEFINED BLA_VENDOR)
  set(BLA_VENDOR OpenBLAS)
endif()
find_package(LAPACK REQUIRED)
target_link_libraries(ninefold_objects PUBLIC LAPACK::LAPACK)
# Outside Debian, OpenBLAS often holds LAPACKE itself.
find_library_with_header(LAPACKE lapacke.h liblapacke-dev lapacke openblas)
find_library_with_header(FFTW fftw3.h libfftw3-dev fftw3)
find_library_with_header(FFTW_SINGLE fftw3.h libfftw3-dev fftw3f)
find_library_with_header(NLOPT nlopt.h libnlopt-dev nlopt)

find_library_with_header(HIGHWAY hwy/highway.h libhwy-dev hwy)
header_version(highway_version ${HIGHWAY_INCLUDE_DIR} HWY_ hwy/base.h hwy/highway.h)
require_version(Highway "${highway_version}" 1.0 libhwy-dev HIGHWAY_INCLUDE_DIR HIGHWAY_LIBRARY)

find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt QUIET)
require_version(fmt "${fmt_VERSION}" 8.1 libfmt-dev fmt_DIR)
target_link_libraries(ninefold_objects PUBLIC OpenMP::OpenMP_CXX fmt::fmt)

# Complex products need no recovery of infinities, which costs a library call each.
target_compile_options(ninefold_objects PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
