# Gmsh is loaded when something has to be meshed, and never linked: it brings some ninety libraries.
find_path(GMSH_INCLUDE_DIR gmshc.h REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
file(REAL_PATH ${GMSH_LIBRARY} gmsh_file)
set_source_files_properties(src/elements/gmsh.cpp PROPERTIES
                            COMPILE_DEFINITIONS NINEFOLD_GMSH_LIBRARY="${gmsh_file}")
target_include_directories(ninefold_objects SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(ninefold_objects PUBLIC ${CMAKE_DL_LIBS})
