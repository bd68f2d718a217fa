# MPI lives in a module of its own, which the command loads only under a launcher.
include(GNUInstallDirs)
file(RELATIVE_PATH module_folder
     ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/ninefold)
set_source_files_properties(src/drivers/cluster.cpp PROPERTIES
                            COMPILE_DEFINITIONS NINEFOLD_MODULE_FOLDER="${module_folder}")
target_link_libraries(ninefold_objects PUBLIC ${CMAKE_DL_LIBS})

option(NINEFOLD_MPI "Build the MPI module if MPI is found" ON)
if(NINEFOLD_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(NINEFOLD_MPI AND MPI_C_FOUND)
  add_library(ninefold_mpi MODULE src/mpi/transport.cpp)
  set_target_properties(ninefold_mpi PROPERTIES
                        PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_include_directories(ninefold_mpi PRIVATE src)
  target_compile_definitions(ninefold_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(ninefold_mpi PRIVATE MPI::MPI_C)
  add_dependencies(ninefold_cli ninefold_mpi)
endif()
