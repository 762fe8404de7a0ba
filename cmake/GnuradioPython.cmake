# SPDX-License-Identifier: GPL-3.0-or-later
# Sets PYTHON_EXECUTABLE to an interpreter that can import GNU Radio, and INSTALLED_PYTHON to the
# one that an installed `chirpdft` runs. The first python3 on PATH is often pyenv's or conda's.

function(imports_gnuradio result candidate)
    execute_process(COMMAND "${candidate}" -c "from gnuradio import gr"
                    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(NOT status EQUAL 0)
        set(${result} FALSE PARENT_SCOPE)
    endif()
endfunction()

if(PYTHON_EXECUTABLE AND NOT SKBUILD) # packaging/pin_numpy.py has checked pip's
    set(usable TRUE)
    imports_gnuradio(usable "${PYTHON_EXECUTABLE}")
    if(NOT usable)
        message(FATAL_ERROR "${PYTHON_EXECUTABLE} cannot import GNU Radio. "
                            "Configure with -UPYTHON_EXECUTABLE to find the Python that can.")
    endif()
endif()
find_program(PYTHON_EXECUTABLE python3 VALIDATOR imports_gnuradio REQUIRED)

set(INSTALLED_PYTHON "${PYTHON_EXECUTABLE}")
cmake_path(IS_PREFIX PROJECT_BINARY_DIR "${PYTHON_EXECUTABLE}" in_build_tree)
if(in_build_tree) # the venv of ./run does not outlive the checkout
    file(REAL_PATH "${PYTHON_EXECUTABLE}" INSTALLED_PYTHON)
endif()
