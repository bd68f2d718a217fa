# The libFuzzer targets: a project of its own, since it needs Clang. cmake/fuzz.cmake builds it.
cmake_minimum_required(VERSION 3.22)
project(ninefold_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(root ${PROJECT_SOURCE_DIR}/..)
find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)

set(sanitizers -fsanitize=fuzzer,address,undefined,float-cast-overflow -fno-sanitize-recover=all)
add_compile_options(${sanitizers} -gline-tables-only -ffunction-sections -D_GLIBCXX_ASSERTIONS)
# The parsers' files hold other functions too; dropping those keeps the solvers out of the link.
add_link_options(${sanitizers} -Wl,--gc-sections,-z,start-stop-gc)

set(sources
    core/text elements/step_text lattice/body_fitting lattice/model lattice/parts lattice/stack_fitting
    mesh/box_tree mesh/contact mesh/enclosure mesh/surfaces
    mesh/clean mesh/gmsh_reader mesh/mesh mesh/mesh_file mesh/nastran_reader
    mesh/scanner mesh/split mesh/stl_reader mesh/unv_reader
    case/body_input case/material_input case/scale_check case/solid_input case/surface_groups
    case/board/apertures case/board/artwork case/board/copper case/board/dxf case/board/excellon
    case/board/gerber case/board_input case/keys case/near_field_input
    case/arithmetic case/drawing_input case/tuning_input case/array_input case/case case/cell_map case/csv case/files case/port_input
    case/request case/request_values case/stack_input case/table case/toml_tree case/units case/weights)
list(TRANSFORM sources REPLACE "(.+)" "${root}/src/\\1.cpp")
add_library(parsers STATIC ${sources})
target_include_directories(parsers PUBLIC ${root}/include ${root}/src)
target_link_libraries(parsers PUBLIC fmt::fmt tomlplusplus::tomlplusplus geos_c)
add_library(entry OBJECT fuzz_target.cpp)
target_link_libraries(entry PUBLIC parsers)

# NAME_fuzzer runs on seeds/NAME.
function(add_fuzzer name source)
  add_executable(${name}_fuzzer ${source}_fuzzer.cpp)
  target_link_libraries(${name}_fuzzer PRIVATE entry)
  target_compile_definitions(${name}_fuzzer PRIVATE ${ARGN})
endfunction()

add_fuzzer(gmsh mesh EXTENSION="msh")
add_fuzzer(stl mesh EXTENSION="stl")
add_fuzzer(nastran mesh EXTENSION="nas")
add_fuzzer(unv mesh EXTENSION="unv")
foreach(name board case step text weights)
  add_fuzzer(${name} ${name})
endforeach()
