# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${sources})
target_link_libraries(_native PRIVATE gnuradio-chirpdft)
target_compile_definitions(_native PRIVATE CHIRPDFT_VERSION="${PROJECT_VERSION}")
target_compile_options(_native PRIVATE -O1) # glue only: halves the build time

# The build tree holds an importable package: links to the sources beside the extension.
set(package "${CMAKE_CURRENT_BINARY_DIR}/gnuradio/chirpdft")
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${package}")
file(MAKE_DIRECTORY "${package}")
file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/chirpdft" chirpdft/*)
list(REMOVE_ITEM entries __pycache__)
foreach(entry IN LISTS entries)
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/chirpdft/${entry}" "${package}/${entry}" SYMBOLIC)
endforeach()

if(NOT GR_PYTHON_DIR)
    execute_process(
        COMMAND "${PYTHON_EXECUTABLE}" -c
            "import sys, site; print('lib/python%d.%d/' % sys.version_info[:2] + site.getsitepackages()[-1].split('/')[-1])"
        OUTPUT_VARIABLE GR_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
set_target_properties(_native PROPERTIES INSTALL_RPATH "${CMAKE_INSTALL_FULL_LIBDIR}")
install(TARGETS _native DESTINATION ${GR_PYTHON_DIR}/gnuradio/chirpdft)
install(DIRECTORY chirpdft DESTINATION ${GR_PYTHON_DIR}/gnuradio PATTERN __pycache__ EXCLUDE)
