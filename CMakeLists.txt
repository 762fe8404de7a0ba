# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.25)
project(gr-chirpdft VERSION 0.1.0 LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra)

include(cmake/GnuradioPython.cmake)
include(cmake/Layout.cmake)
include(cmake/Unity.cmake)
set(chosen_python "${PYTHON_EXECUTABLE}")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter)
set(PYTHON_EXECUTABLE "${chosen_python}") # GNU Radio's package sets its own
find_package(PkgConfig REQUIRED)
pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy>=1.0.3)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
find_library(FFTW_THREADS fftw3f_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(apps)
add_subdirectory(tests/native EXCLUDE_FROM_ALL)

if(NOT SKBUILD)
    install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    install(FILES MANIFEST.yml RENAME MANIFEST-${PROJECT_VERSION}.yml
            DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/manifests/chirpdft)
    install(FILES LICENSE CITATION.cff README.md TYPE DOC)
    install(DIRECTORY docs TYPE DOC)
    include(cmake/Export.cmake)
    include(packaging/deb/Package.cmake)
    add_custom_target(uninstall VERBATIM
        COMMAND ${CMAKE_COMMAND} -P "${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake")
endif()
install(DIRECTORY examples/ DESTINATION ${examples_dir} PATTERN __pycache__ EXCLUDE)
