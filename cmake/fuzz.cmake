if(NINEFOLD_TESTS)
  find_program(FUZZ_COMPILER NAMES clang++-19 clang++ REQUIRED)
  include(ExternalProject)
  string(REPLACE ";" "|" launcher "${CMAKE_CXX_COMPILER_LAUNCHER}")
  ExternalProject_Add(fuzzers
    SOURCE_DIR ${PROJECT_SOURCE_DIR}/fuzz
    BINARY_DIR ${PROJECT_BINARY_DIR}/fuzz
    LIST_SEPARATOR |
    CMAKE_ARGS -DCMAKE_CXX_COMPILER=${FUZZ_COMPILER} -DCMAKE_CXX_COMPILER_LAUNCHER=${launcher}
    BUILD_ALWAYS ON
    INSTALL_COMMAND "")

  # Never built: it gives clang-tidy the targets' compile commands.
  file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cpp)
  add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL ${fuzz_sources})
  target_include_directories(fuzz_sources PRIVATE include src)
  target_compile_definitions(fuzz_sources PRIVATE EXTENSION="msh")
endif()
