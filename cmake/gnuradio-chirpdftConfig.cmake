# SPDX-License-Identifier: GPL-3.0-or-later
# Defines the target gnuradio::gnuradio-chirpdft.

include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec fft filter)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-chirpdftTargets.cmake")
