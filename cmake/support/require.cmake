# The checks of least versions. docs/install.md lists them. Every failure is reported in one run.

# require_version(NAME FOUND LEAST PACKAGE CACHED...): FOUND is empty if NAME is missing, and PACKAGE
# is Debian's. The cache entries of a refused library are dropped, so that the next run looks again.
function(require_version name found least package)
  if(found VERSION_GREATER_EQUAL least)
    return()
  elseif(found)
    set(cause "version ${found} was found")
  else()
    set(cause "none was found")
  endif()
  foreach(entry IN LISTS ARGN)
    unset(${entry} CACHE)
  endforeach()
  message(SEND_ERROR
    "ninefold needs ${name} ${least} or later, but ${cause}. Debian 12 and Ubuntu 24.04 have it in "
    "${package}. Name the folder of another installation in the variable CMAKE_PREFIX_PATH, or run "
    "`make wheel`, which brings its own compiler and libraries.")
endfunction()

# header_version(RESULT FOLDER PREFIX HEADER...): from the macros PREFIX{MAJOR,MINOR,PATCH}.
function(header_version result folder prefix)
  set(numbers "")
  foreach(header IN LISTS ARGN)
    if(EXISTS ${folder}/${header})
      file(STRINGS ${folder}/${header} lines REGEX "^#define ${prefix}(MAJOR|MINOR|PATCH) +[0-9]+")
      list(TRANSFORM lines REPLACE "^#define [A-Z_]+ +([0-9]+).*" "\\1")
      list(APPEND numbers ${lines})
    endif()
  endforeach()
  list(JOIN numbers . version)
  set(${result} "${version}" PARENT_SCOPE)
endfunction()

# find_library_with_header(NAME HEADER PACKAGE LIBRARY...) gives NAME_LIBRARY, the first LIBRARY that
# exists, and NAME_INCLUDE_DIR, and adds both to ninefold_objects.
function(find_library_with_header name header package)
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES openblas)
  find_library(${name}_LIBRARY NAMES ${ARGN})
  if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    target_include_directories(ninefold_objects SYSTEM PUBLIC ${${name}_INCLUDE_DIR})
    target_link_libraries(ninefold_objects PUBLIC ${${name}_LIBRARY})
  else()
    message(SEND_ERROR
      "ninefold needs ${header} and lib${ARGV3}, which were not found. Debian and Ubuntu have them "
      "in ${package}. Name the folder of another installation in the variable CMAKE_PREFIX_PATH.")
  endif()
endfunction()
