# The Python package: in a wheel, or for the tests in build/python.
if(NOT SKBUILD AND NOT NINEFOLD_TESTS)
  return()
endif()

if(NOT SKBUILD AND NOT Python_EXECUTABLE AND EXISTS ${PROJECT_SOURCE_DIR}/build/venv/bin/python)
  set(Python_EXECUTABLE ${PROJECT_SOURCE_DIR}/build/venv/bin/python)
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB binding_sources CONFIGURE_DEPENDS python/src/*.cpp)
if(SKBUILD_SABI_COMPONENT)
  nanobind_add_module(ninefold_python STABLE_ABI NB_SUPPRESS_WARNINGS ${binding_sources})
else()
  nanobind_add_module(ninefold_python NB_SUPPRESS_WARNINGS ${binding_sources})
  target_compile_options(nanobind-static PRIVATE -w)  # its own sources
endif()
target_link_libraries(ninefold_python PRIVATE ninefold_objects)
set(python_folder ${PROJECT_BINARY_DIR}/python/ninefold)
set_target_properties(ninefold_python PROPERTIES
                      OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${python_folder})

if(SKBUILD)
  install(TARGETS ninefold_python DESTINATION ninefold COMPONENT wheel)
else()
  file(GLOB python_sources CONFIGURE_DEPENDS python/ninefold/*.py*)
  file(MAKE_DIRECTORY ${python_folder})
  foreach(source IN LISTS python_sources)
    get_filename_component(name ${source} NAME)
    file(CREATE_LINK ${source} ${python_folder}/${name} SYMBOLIC)
  endforeach()
endif()
