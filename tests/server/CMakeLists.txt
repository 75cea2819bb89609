sapwood_test(server_test FOLDERS . LINKS sapwood_sessions)

# Whole-program tests. Debian's Python packages belong to Debian's interpreter.
add_dependencies(tests sapwood sapwood-server)
foreach(suite service cli)
  add_test(NAME e2e_${suite}
    COMMAND /usr/bin/python3 -m pytest -q -p no:cacheprovider tests/e2e/${suite}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(e2e_${suite} PROPERTIES ENVIRONMENT SAPWOOD_BIN=${PROJECT_BINARY_DIR}/bin)
endforeach()
