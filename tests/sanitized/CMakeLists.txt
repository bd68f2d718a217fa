# The solver's C++ tests again, as sanitized.*, under the address and undefined-behaviour sanitizers.
# Only the layers below are compiled again. The tests' own objects and anything else that they use
# come from the plain build. The parsers are sanitized by their fuzzers.
set(layers core tuning basis lattice quadrature physics toeplitz solvers strategy)
set(too_slow ReducedSystem.KeepsTheTolerance* ReducedSystem.Preconditions* TwoLevelPreconditioner.FindsWhatABasisLacks
             GradedMesh.* Layers.Cut* Layers.Th* Layers.Eq* Layers.With* Layers.Grids* FftProduct.*LargeBlocks*
             Spheres.* Bodies.Of* Bodies.Cut* Bodies.Through* Bodies.Are* Seeded/*/?? */Pitch.*/1 */Pitch.*/2 */Pitch.*/3)

set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
list(TRANSFORM layers REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1/*.cpp" OUTPUT_VARIABLE patterns)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
list(FILTER sources EXCLUDE REGEX "/version\\.cpp$")
add_executable(sanitized_tests ${sources})
# No second entry for each source, which clang-tidy would check twice.
set_target_properties(sanitized_tests PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_compile_definitions(sanitized_tests PRIVATE _GLIBCXX_ASSERTIONS)
# Warnings are the plain build's business: the sanitizers cause false ones.
target_compile_options(sanitized_tests PRIVATE ${sanitizers} -Og -g1 -w
                       $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
# Unoptimised, this kernel's sums would lie in checked memory and not in registers.
set_source_files_properties(${PROJECT_SOURCE_DIR}/src/core/thin_product.cpp PROPERTIES COMPILE_OPTIONS -O2)
target_link_options(sanitized_tests PRIVATE ${sanitizers})
target_link_libraries(sanitized_tests PRIVATE test_support)
# As libraries, these follow the sanitized objects, whose copies of inline functions thus count.
foreach(layer IN LISTS layers)
  if(TARGET ${layer}_test_objects)
    target_link_libraries(sanitized_tests PRIVATE $<TARGET_OBJECTS:${layer}_test_objects>)
    add_dependencies(sanitized_tests ${layer}_test_objects)
  endif()
endforeach()

list(JOIN too_slow ":" too_slow)
gtest_discover_tests(sanitized_tests TEST_PREFIX sanitized. TEST_FILTER "*-${too_slow}"
                     WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                     DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
