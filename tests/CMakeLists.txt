find_package(GTest CONFIG REQUIRED)
add_custom_target(tests)
add_custom_target(benchmarks)

sapwood_test(engine_test
  FOLDERS engine/core engine/environment engine/growth engine/plant proto/schema engine/species
          engine/world engine/morphometrics engine/physics engine/physiology
  LINKS sapwood_engine)

sapwood_test(output_test
  FOLDERS engine/formats engine/geometry engine/organs engine/output engine/render
  LINKS sapwood_engine)

foreach(part server cuda bench fuzz)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
