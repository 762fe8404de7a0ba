# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the headers, and what find_package(gnuradio-chirpdft) reads.

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-chirpdft)
set(version_file "${PROJECT_BINARY_DIR}/gnuradio-chirpdftConfigVersion.cmake")
write_basic_package_version_file("${version_file}" COMPATIBILITY SameMinorVersion)

install(DIRECTORY include/gnuradio TYPE INCLUDE)
install(FILES cmake/gnuradio-chirpdftConfig.cmake "${version_file}" DESTINATION ${config_dir})
install(EXPORT gnuradio-chirpdft NAMESPACE gnuradio:: FILE gnuradio-chirpdftTargets.cmake
        DESTINATION ${config_dir})
