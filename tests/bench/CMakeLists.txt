function(sapwood_benchmark name threads)
  add_executable(${name} EXCLUDE_FROM_ALL ${ARGN})
  target_compile_definitions(${name} PRIVATE SAPWOOD_BENCH_THREADS=${threads})
  target_link_libraries(${name} PRIVATE sapwood_engine sapwood_cuda)
  add_dependencies(benchmarks ${name})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS *_bench.cc)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  sapwood_benchmark(${name} 0 ${source})
endforeach()

# Its own copy of the flow is linked in place of the engine's.
sapwood_benchmark(soil_flow_scalar_bench 1 soil_flow_bench.cc
                  ${PROJECT_SOURCE_DIR}/engine/environment/soil_flow.cc)
target_compile_options(soil_flow_scalar_bench PRIVATE
  -fno-openmp-simd -fno-tree-vectorize -Wno-unknown-pragmas)
set_target_properties(soil_flow_scalar_bench PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
