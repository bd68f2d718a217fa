# `cmake --install` and CPack. A wheel holds only the command and what python.cmake adds.
include(GNUInstallDirs)

if(SKBUILD)
  # The command lies in the package's folder, where it finds the package's libraries and programs.
  install(TARGETS ninefold_cli DESTINATION ninefold COMPONENT wheel)
  install(PROGRAMS packaging/launcher.py DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME ninefold
          COMPONENT wheel)
  if(TARGET ninefold_mpi)
    install(TARGETS ninefold_mpi DESTINATION ninefold COMPONENT wheel)
  endif()
  return()
endif()

# Shared, so that its users need none of the headers and libraries that it was built with.
add_library(ninefold SHARED)
add_library(ninefold::ninefold ALIAS ninefold)
target_link_libraries(ninefold PRIVATE ninefold_objects)
target_compile_features(ninefold PUBLIC cxx_std_17)
target_include_directories(ninefold PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(ninefold PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
# Whatever builds the command leaves the tree ready to install.
add_dependencies(ninefold_cli ninefold)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ninefold)
install(TARGETS ninefold_cli)
install(TARGETS ninefold EXPORT ninefold INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
if(TARGET ninefold_mpi)
  install(TARGETS ninefold_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/ninefold)
endif()
install(DIRECTORY include/ninefold TYPE INCLUDE)
install(EXPORT ninefold NAMESPACE ninefold:: FILE ninefold-config.cmake
        DESTINATION ${package_folder})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(ninefold-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/ninefold-config-version.cmake DESTINATION ${package_folder})
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples TYPE DOC PATTERN *_results EXCLUDE PATTERN __pycache__ EXCLUDE)

# Last, when all libraries have been found.
cmake_language(DEFER CALL include cmake/package/deb.cmake)
