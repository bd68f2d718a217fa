# The program ninefold-mesher, which alone loads Gmsh: from a folder gmsh/ beside itself, or else
# the library that is found here. It links only the C and C++ runtimes.
include(GNUInstallDirs)
find_library(GMSH_LIBRARY gmsh REQUIRED)
file(REAL_PATH ${GMSH_LIBRARY} gmsh_file)
get_filename_component(gmsh_soname ${gmsh_file} NAME)
if(gmsh_soname MATCHES "^libgmsh\\.so\\.([0-9]+\\.[0-9]+)")
  set(gmsh_soname ${CMAKE_MATCH_0})
  if(CMAKE_MATCH_1 VERSION_LESS 4.8 OR CMAKE_MATCH_1 VERSION_GREATER 4.15)
    message(WARNING "Elements and STEP files need a Gmsh from 4.8 to 4.15, and will refuse "
                    "${gmsh_file}. Name another with -DGMSH_LIBRARY=FILE.")
  endif()
endif()

file(GLOB mesher_sources CONFIGURE_DEPENDS src/mesher/*.cpp)
add_executable(ninefold_mesher ${mesher_sources})
set_target_properties(ninefold_mesher PROPERTIES OUTPUT_NAME ninefold-mesher)
target_include_directories(ninefold_mesher PRIVATE include src)
target_link_libraries(ninefold_mesher PRIVATE ${CMAKE_DL_LIBS})
set_source_files_properties(src/mesher/gmsh.cpp PROPERTIES COMPILE_DEFINITIONS
  "NINEFOLD_GMSH_LIBRARY=\"${gmsh_file}\";NINEFOLD_GMSH_SONAME=\"${gmsh_soname}\"")

# The library looks for it beside itself, in ninefold/, and in this folder as seen from the command.
file(RELATIVE_PATH mesher_folder
     ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/ninefold)
set_source_files_properties(src/elements/mesher_process.cpp PROPERTIES
                            COMPILE_DEFINITIONS NINEFOLD_MESHER_FOLDER="${mesher_folder}")
target_link_libraries(ninefold_objects PUBLIC ${CMAKE_DL_LIBS})
add_dependencies(ninefold_objects ninefold_mesher)

if(SKBUILD)
  install(TARGETS ninefold_mesher DESTINATION ninefold COMPONENT wheel)
else()
  install(TARGETS ninefold_mesher DESTINATION ${CMAKE_INSTALL_LIBDIR}/ninefold)
endif()
if(NINEFOLD_TESTS)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/ninefold)
  file(CREATE_LINK ../../ninefold-mesher ${PROJECT_BINARY_DIR}/python/ninefold/ninefold-mesher
       SYMBOLIC)
endif()
