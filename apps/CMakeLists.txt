# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(chirpdft.in "${PROJECT_BINARY_DIR}/bin/chirpdft" @ONLY)
install(PROGRAMS "${PROJECT_BINARY_DIR}/bin/chirpdft" TYPE BIN)
