# SPDX-License-Identifier: GPL-3.0-or-later
function(write_command path python to_site)
    configure_file(chirpdft.in "${path}" @ONLY)
endfunction()

write_command("${PROJECT_BINARY_DIR}/bin/chirpdft" "${PYTHON_EXECUTABLE}" ../python)
configure_file(_chirpdft_launcher.py "${PROJECT_BINARY_DIR}/python/" COPYONLY)

install(FILES _chirpdft_launcher.py DESTINATION ${GR_PYTHON_DIR})
if(NOT SKBUILD) # pip writes its own
    path_between(to_site "${CMAKE_INSTALL_BINDIR}" "${GR_PYTHON_DIR}")
    write_command("${CMAKE_CURRENT_BINARY_DIR}/chirpdft" "${INSTALLED_PYTHON}" "${to_site}")
    install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/chirpdft" TYPE BIN)
endif()
