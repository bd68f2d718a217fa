# The Debian package that CPack makes.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ninefold project")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "S-parameters, patterns and currents of whole arrays by the method of moments.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)

# dpkg-shlibdeps cannot see Gmsh, which is loaded at run time, and would accept a build of OpenBLAS
# whose threads fight with OpenMP's. So the packages that own these two files are named.
find_program(DPKG_QUERY dpkg-query)
if(DPKG_QUERY)
  set(owners "")
  foreach(library IN LISTS GMSH_LIBRARY BLAS_LIBRARIES)
    file(REAL_PATH "${library}" file)
    execute_process(COMMAND ${DPKG_QUERY} --search ${file} OUTPUT_VARIABLE owner ERROR_QUIET)
    if(owner MATCHES "^([^:]+):")
      list(APPEND owners ${CMAKE_MATCH_1})
    endif()
  endforeach()
  list(JOIN owners ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
endif()
include(CPack)
