# SPDX-License-Identifier: GPL-3.0-or-later
# With the prefix /usr, the target `package` makes a .deb for the system that it is built on.

if(NOT CMAKE_INSTALL_PREFIX STREQUAL "/usr")
    return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-chirpdft maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "chirped DFT-s-OFDM for GNU Radio")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Blocks, a packet modem, a link simulator and the chirpdft command.
SigMF recordings also need the Python package sigmf, which Debian lacks.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)

math(EXPR next_minor "${PYTHON_VERSION_MINOR} + 1")
set(depends
    gnuradio "python3 (>= 3.${PYTHON_VERSION_MINOR})" "python3 (<< 3.${next_minor})"
    python3-matplotlib python3-numpy python3-scipy python3-threadpoolctl python3-tqdm)
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON) # adds the libraries, and with them GNU Radio's version
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0, librsvg2-common, python3-soundfile")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")

set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm triggers)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND "${CMAKE_CURRENT_LIST_DIR}/")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
install(FILES LICENSE RENAME copyright TYPE DOC)
include(CPack)
