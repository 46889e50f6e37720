# The command, the file formats and the Python package are tested from Python, against NumPy, SciPy
# and VTK. RSFORM_TEST_PYTHON may name an interpreter in which the package is installed.
find_program(RSFORM_TEST_PYTHON NAMES python3 HINTS /usr/bin)
set(environment RSFORM_BUILD=${PROJECT_BINARY_DIR} PYTHONDONTWRITEBYTECODE=1)
file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(suite IN LISTS suites)
  get_filename_component(name ${suite} NAME_WE)
  string(REPLACE test_ python. name ${name})
  test_run(${name} LABEL python ENVIRONMENT ${environment}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run-pytest ${RSFORM_TEST_PYTHON} ${suite})
endforeach()
