# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-chirpdft SHARED ${sources})
target_include_directories(gnuradio-chirpdft PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(gnuradio-chirpdft
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
    PRIVATE gnuradio::gnuradio-fft gnuradio::gnuradio-filter
            PkgConfig::HWY ${FFTW_THREADS} PkgConfig::FFTW)
# Complex products are written for speed; the kernels deal with NaN and infinity themselves.
target_compile_options(gnuradio-chirpdft PRIVATE
    -fno-semantic-interposition -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
# Parsing these is most of what a small kernel takes to compile. GNU Radio's headers are left out:
# every file would instantiate their templates, at a second each.
target_precompile_headers(gnuradio-chirpdft PRIVATE
    <fmt/format.h> <algorithm> <complex> <functional> <memory> <numeric> <optional> <vector>)
unite_blocks(gnuradio-chirpdft)
target_compile_features(gnuradio-chirpdft PUBLIC cxx_std_17)
if(NOT SKBUILD) # a wheel cannot hold the links that a version brings
    set_target_properties(gnuradio-chirpdft PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
install(TARGETS gnuradio-chirpdft EXPORT gnuradio-chirpdft DESTINATION ${library_dir})
