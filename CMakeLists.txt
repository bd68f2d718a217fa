cmake_minimum_required(VERSION 3.22)
project(ninefold VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Full-wave solver for large finite arrays of connected antennas")

option(NINEFOLD_TESTS "Build the tests and benchmarks" OFF)
option(NINEFOLD_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(cmake/support/require.cmake)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 11 OR
   CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 16)
  message(FATAL_ERROR
    "ninefold needs GCC 11 or Clang 16, or later, but ${CMAKE_CXX_COMPILER} is version "
    "${CMAKE_CXX_COMPILER_VERSION}. Run `make clean` and name another in the variable CXX, or run "
    "`make wheel`, which brings its own compiler and libraries.")
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Relative paths let several checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -fno-math-errno
                    -fno-semantic-interposition $<$<BOOL:${NINEFOLD_WARNINGS_AS_ERRORS}>:-Werror>)

# Each folder of src/ is a layer that may use only those before it.
set(layers core mesh basis lattice elements case quadrature physics toeplitz solvers strategy
           analysis files drivers)
list(TRANSFORM layers REPLACE "(.+)" "src/\\1/*.cpp")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layers})
add_library(ninefold_objects OBJECT ${sources})
target_include_directories(ninefold_objects PUBLIC include src)
set_source_files_properties(src/core/version.cpp PROPERTIES
                            COMPILE_DEFINITIONS NINEFOLD_VERSION="${PROJECT_VERSION}")

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.cpp)
add_executable(ninefold_cli ${cli_sources})
set_target_properties(ninefold_cli PROPERTIES OUTPUT_NAME ninefold)
target_link_libraries(ninefold_cli PRIVATE ninefold_objects)

# One file for each group of dependencies and the targets that go with it.
file(GLOB modules CONFIGURE_DEPENDS cmake/*.cmake)
foreach(module IN LISTS modules)
  include(${module})
endforeach()

if(NINEFOLD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
