# The vector kernels against their plain twins: on this processor, and for aarch64 under QEMU.
add_executable(kernel_twins twins.cpp body_twins.cpp thin_twins.cpp)
target_link_libraries(kernel_twins PRIVATE ninefold_objects)
add_test(NAME Kernels.MatchPlainTwins COMMAND kernel_twins)

find_program(AARCH64_COMPILER aarch64-linux-gnu-g++ REQUIRED)
find_program(AARCH64_EMULATOR NAMES qemu-aarch64 qemu-aarch64-static REQUIRED)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)
# Highway's headers suffice for one target. Variables that are left unset get a pattern, not luck.
set(flags -std=c++20 -O2 -DHWY_COMPILE_ONLY_STATIC -ftrivial-auto-var-init=pattern
          -I${PROJECT_SOURCE_DIR}/src -idirafter ${HIGHWAY_INCLUDE_DIR})
foreach(source tests/kernels/twins tests/kernels/body_twins tests/kernels/thin_twins
               src/core/thin_product src/physics/kernels
               src/physics/bodies/body_kernels src/physics/layers/table_kernels
               src/quadrature/touching_rules src/quadrature/triangle_rules)
  get_filename_component(name ${source} NAME)
  set(object ${CMAKE_CURRENT_BINARY_DIR}/${name}.o)
  add_custom_command(OUTPUT ${object} DEPFILE ${object}.d DEPENDS ${PROJECT_SOURCE_DIR}/${source}.cpp
    COMMAND ${CMAKE_CXX_COMPILER_LAUNCHER} ${AARCH64_COMPILER} ${flags} -MD -MF ${object}.d
            -c ${PROJECT_SOURCE_DIR}/${source}.cpp -o ${object})
  list(APPEND aarch64_objects ${object})
endforeach()
add_custom_command(OUTPUT twins_aarch64 DEPENDS ${aarch64_objects}
                   COMMAND ${AARCH64_COMPILER} -static ${aarch64_objects} -o twins_aarch64)
add_custom_target(kernel_twins_aarch64 ALL DEPENDS twins_aarch64)
add_test(NAME Kernels.MatchPlainTwinsOnAarch64 COMMAND ${AARCH64_EMULATOR} twins_aarch64)
