# SPDX-License-Identifier: GPL-3.0-or-later
# A project of its own, built against an installed gr-chirpdft by .ci/install/ways.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES CXX C)

find_package(gnuradio-chirpdft 0.1 REQUIRED)
add_executable(outside outside.cc)
target_link_libraries(outside PRIVATE gnuradio::gnuradio-chirpdft gnuradio::gnuradio-blocks)
