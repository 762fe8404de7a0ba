# SPDX-License-Identifier: GPL-3.0-or-later
# Run in the build folder. Removes what was installed, its bytecode, and the module's own folders:
# Python would import an empty gnuradio/chirpdft without complaint.
cmake_minimum_required(VERSION 3.25)

if(NOT EXISTS "${CMAKE_CURRENT_BINARY_DIR}/install_manifest.txt")
    message(FATAL_ERROR "Nothing was installed from ${CMAKE_CURRENT_BINARY_DIR}")
endif()
file(STRINGS install_manifest.txt installed ENCODING UTF-8)
list(TRANSFORM installed PREPEND "$ENV{DESTDIR}")

function(remove_if_empty result folder)
    execute_process(COMMAND rmdir "${folder}" RESULT_VARIABLE status ERROR_QUIET)
    string(COMPARE EQUAL "${status}" 0 removed)
    set(${result} ${removed} PARENT_SCOPE)
endfunction()

foreach(path IN LISTS installed)
    message(STATUS "Removing: ${path}")
    cmake_path(GET path PARENT_PATH folder)
    cmake_path(GET path STEM stem)
    file(GLOB bytecode "${folder}/__pycache__/${stem}.*.pyc")
    execute_process(COMMAND rm -f "${path}" ${bytecode} COMMAND_ERROR_IS_FATAL ANY)
    remove_if_empty(removed "${folder}/__pycache__")

    set(removed TRUE)
    while(removed AND folder MATCHES "/(gnuradio(/manifests|/examples)?/|cmake/gnuradio-|doc/gr-)chirpdft")
        remove_if_empty(removed "${folder}")
        cmake_path(GET folder PARENT_PATH folder)
    endwhile()
endforeach()
