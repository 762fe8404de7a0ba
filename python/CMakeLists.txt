# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)
execute_process(COMMAND gnuradio-config-info --pybind
                OUTPUT_VARIABLE gnuradio_pybind11 OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(gnuradio_pybind11 AND NOT gnuradio_pybind11 VERSION_EQUAL pybind11_VERSION)
    message(WARNING "GNU Radio was built with pybind11 ${gnuradio_pybind11}, but ${pybind11_DIR} "
                    "has ${pybind11_VERSION}. If the import fails, set pybind11_DIR to the former.")
endif()

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${sources})
target_link_libraries(_native PRIVATE gnuradio-chirpdft)
target_compile_definitions(_native PRIVATE CHIRPDFT_VERSION="${PROJECT_VERSION}")
target_compile_options(_native PRIVATE -O1) # glue only: halves the build time
# Two batches, one for each of two cores, so that pybind11's templates are compiled only twice.
list(LENGTH sources count)
math(EXPR half "(${count} + 1) / 2")
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${half})

# The build tree holds an importable package: links to the sources beside the extension.
set(package "${CMAKE_CURRENT_BINARY_DIR}/gnuradio/chirpdft")
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${package}")
file(MAKE_DIRECTORY "${package}")
file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/chirpdft" chirpdft/*)
list(REMOVE_ITEM entries __pycache__)
foreach(entry IN LISTS entries)
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/chirpdft/${entry}" "${package}/${entry}" SYMBOLIC)
endforeach()
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/grc" "${package}/grc" SYMBOLIC)

path_between(to_library "${package_dir}" "${library_dir}")
set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
install(TARGETS _native DESTINATION ${package_dir})
# The package carries its own block files: `chirpdft doctor` compares GRC's with them.
install(DIRECTORY chirpdft/ ../grc DESTINATION ${package_dir} PATTERN __pycache__ EXCLUDE)
