set(HDF5_PREFER_PARALLEL OFF)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
set_source_files_properties(src/files/results/hdf5.cpp PROPERTIES
                            INCLUDE_DIRECTORIES "${HDF5_C_INCLUDE_DIRS}")
target_link_libraries(ninefold_objects PUBLIC ${HDF5_C_LIBRARIES} nlohmann_json::nlohmann_json)
target_link_libraries(ninefold_cli PRIVATE CLI11::CLI11)
