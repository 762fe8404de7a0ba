# SPDX-License-Identifier: GPL-3.0-or-later
# Where things are installed: GR_PYTHON_DIR, package_dir, library_dir and examples_dir.
# The parts find each other by relative paths, so an installed tree can be moved.

include(GNUInstallDirs)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON) # for a GNU Radio outside the loader's path

if(SKBUILD)
    set(GR_PYTHON_DIR .)
elseif(NOT GR_PYTHON_DIR)
    execute_process(
        COMMAND "${INSTALLED_PYTHON}" "${CMAKE_CURRENT_LIST_DIR}/site_folder.py"
                "${CMAKE_INSTALL_PREFIX}"
        OUTPUT_VARIABLE GR_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endif()

set(package_dir ${GR_PYTHON_DIR}/gnuradio/chirpdft)
set(library_dir ${CMAKE_INSTALL_LIBDIR})
set(examples_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/chirpdft)
if(SKBUILD)
    set(library_dir ${package_dir})
    set(examples_dir ${SKBUILD_DATA_DIR}/${examples_dir})
endif()

function(path_between result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" NORMALIZE)
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" NORMALIZE)
    cmake_path(RELATIVE_PATH to BASE_DIRECTORY "${from}")
    set(${result} "${to}" PARENT_SCOPE)
endfunction()
