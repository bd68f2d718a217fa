find_package(tomlplusplus QUIET)
require_version(toml++ "${tomlplusplus_VERSION}" 3.3 libtomlplusplus-dev tomlplusplus_DIR)
target_link_libraries(ninefold_objects PUBLIC tomlplusplus::tomlplusplus)
find_library_with_header(GEOS geos_c.h libgeos-dev geos_c)
