# The viewer, which the server finds at ../share/sapwood/viewer beside itself.

find_program(NPM npm)
if(NOT NPM)
  message(WARNING "npm is missing: the viewer will not be built")
  return()
endif()

set(installed ${CMAKE_CURRENT_SOURCE_DIR}/node_modules/.package-lock.json)
add_custom_command(
  OUTPUT ${installed}
  COMMAND ${NPM} ci --ignore-scripts --prefer-offline --loglevel=error
  DEPENDS package-lock.json
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Installing the viewer's npm packages")

set(viewer ${PROJECT_BINARY_DIR}/share/sapwood/viewer)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS viewer/* scripts/* ../../proto/sapwood/v1/*.proto)
file(GLOB library CONFIGURE_DEPENDS src/*.ts src/three/*.ts)
add_custom_command(
  OUTPUT ${viewer}/main.js
  COMMAND ${NPM} run --silent generate
  COMMAND ${NPM} run --silent build:viewer ${viewer}
  COMMAND ${CMAKE_COMMAND} -E touch ${viewer}/main.js
  DEPENDS ${installed} ${sources} ${library}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Bundling the viewer")
add_custom_target(viewer ALL DEPENDS ${viewer}/main.js)

add_test(NAME web COMMAND ${NPM} test --silent WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
# It compares pictures exactly, and on busy cores the browser now and then draws a few pixels otherwise.
set_tests_properties(web PROPERTIES RUN_SERIAL ON ENVIRONMENT SAPWOOD_BIN=${PROJECT_BINARY_DIR}/bin)
