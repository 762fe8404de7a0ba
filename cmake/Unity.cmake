# SPDX-License-Identifier: GPL-3.0-or-later
# Most of a block's compile time goes on GNU Radio's headers, so the blocks of one folder are
# compiled as one file. Their file-local names must therefore differ. Kernels stay apart.

function(unite_blocks target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        cmake_path(RELATIVE_PATH source BASE_DIRECTORY "${PROJECT_SOURCE_DIR}" OUTPUT_VARIABLE name)
        if(name MATCHES "^lib/(blocks.*)/")
            string(MAKE_C_IDENTIFIER "${CMAKE_MATCH_1}" group)
            set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
        endif()
    endforeach()
endfunction()
