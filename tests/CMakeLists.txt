find_package(GTest REQUIRED)
include(GoogleTest)

# Tests spend their time in the library, so their own code is built for compile speed.
add_compile_options(-O0)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_compile_options(test_support PRIVATE -O2)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC ninefold_objects GTest::gtest_main)

# One program for each folder of *_test.cpp files; all run from the project's root.
file(GLOB folders LIST_DIRECTORIES true CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(folder IN LISTS folders)
  file(GLOB test_sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(test_sources)
    add_library(${folder}_test_objects OBJECT ${test_sources})
    target_link_libraries(${folder}_test_objects PUBLIC test_support)
    add_executable(${folder}_tests)
    target_link_libraries(${folder}_tests PRIVATE ${folder}_test_objects)
    gtest_discover_tests(${folder}_tests WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                         DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
  endif()
endforeach()

add_subdirectory(kernels)
add_subdirectory(sanitized)
