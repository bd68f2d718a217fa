# Plotly.js comes from the Python package `plotly`, and is compiled into the library with the page.
set(NINEFOLD_PLOTLY_JS "" CACHE FILEPATH "plotly.min.js; found or fetched if this is empty")

function(find_plotly result)
  set(script plotly/package_data/plotly.min.js)
  set(fetched ${PROJECT_BINARY_DIR}/plotly-package)
  file(GLOB found ${PROJECT_BINARY_DIR}/venv/lib/python*/site-packages/${script}
                  ${fetched}/${script})
  if(NOT found)
    if(NOT Python_EXECUTABLE)
      find_program(Python_EXECUTABLE NAMES python3 python NO_CACHE)
    endif()
    # pip lends its packages to the build of a wheel, through the environment.
    if(SKBUILD)
      execute_process(
        COMMAND ${Python_EXECUTABLE} -c "import plotly; print(plotly.__path__[0], end='')"
        OUTPUT_VARIABLE package ERROR_QUIET)
      if(package)
        file(GLOB found ${package}/package_data/plotly.min.js)
      endif()
    endif()
  endif()
  if(NOT found)
    message(STATUS "Fetching Plotly.js with pip")
    execute_process(
      COMMAND ${Python_EXECUTABLE} -m pip install --quiet --no-deps --no-compile --upgrade
              --target ${fetched} --requirement ${PROJECT_SOURCE_DIR}/scripts/needs/build-report.pip)
    file(GLOB found ${fetched}/${script})
  endif()
  if(NOT found)
    message(FATAL_ERROR "Plotly.js could not be fetched with `python3 -m pip`. Install pip, or give "
                        "-DNINEFOLD_PLOTLY_JS=FILE with ${script} of the Python package plotly.")
  endif()
  list(GET found 0 first)
  set(${result} ${first} PARENT_SCOPE)
endfunction()

if(NINEFOLD_PLOTLY_JS)
  set(plotly_js ${NINEFOLD_PLOTLY_JS})
else()
  find_plotly(plotly_js)
endif()
set(web_folder ${PROJECT_SOURCE_DIR}/src/files/report/web)
file(GLOB web_files CONFIGURE_DEPENDS ${web_folder}/*)
set_source_files_properties(src/files/report/page.cpp PROPERTIES
  COMPILE_DEFINITIONS "NINEFOLD_PLOTLY_JS=\"${plotly_js}\";NINEFOLD_WEB=\"${web_folder}/\""
  OBJECT_DEPENDS "${plotly_js};${web_files}")
