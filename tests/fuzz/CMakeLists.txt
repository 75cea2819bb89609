# One libFuzzer program; SAPWOOD_FUZZ_TARGET picks what it feeds. tools/fuzz runs it.

set(sources edits.cc readers.cc ${PROJECT_SOURCE_DIR}/server/web/grpc_web.cc)
if(SAPWOOD_FUZZ)
  add_executable(sapwood-fuzz EXCLUDE_FROM_ALL ${sources})
  target_link_options(sapwood-fuzz PRIVATE -fsanitize=fuzzer)
  foreach(target sapwood-fuzz sapwood_schema sapwood_engine sapwood_sessions)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
  # Sanitized code is slow to compile: generated code goes without, and only the engine is optimised.
  target_compile_options(sapwood_engine PRIVATE -O1)
  foreach(target sapwood_proto sapwood_grpc)
    target_compile_options(${target} PRIVATE -O0 -g0 -fno-sanitize=all)
  endforeach()
  target_compile_options(sapwood-server PRIVATE -O0)
else()
  add_library(sapwood-fuzz OBJECT EXCLUDE_FROM_ALL edits.cc readers.cc) # So that they are linted.
endif()
target_link_libraries(sapwood-fuzz PRIVATE sapwood_sessions sapwood_grpc)
