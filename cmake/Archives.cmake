# gRPC, Abseil, Protocol Buffers and RocksDB are some fifty shared libraries, and loading them takes
# a third of a short command. So the two programs take them from their archives. OpenSSL stays shared.

option(SAPWOOD_ARCHIVES "Link gRPC, Abseil, Protocol Buffers and RocksDB statically" ON)

# It needs mold, which takes each symbol from the first file to offer it, wherever the use is; the
# shared libraries then go unused, and are dropped. Without mold or an archive, it does nothing.
function(sapwood_link_archives target)
  cmake_parse_arguments(ARG "" "" "ARCHIVES;SHARED" ${ARGN})
  if(NOT SAPWOOD_ARCHIVES OR NOT MOLD)
    return()
  endif()
  cmake_path(GET Protobuf_LIBRARY PARENT_PATH folder)
  file(GLOB archives ${folder}/libabsl_*.a)
  foreach(name ${ARG_ARCHIVES} grpc++ grpc gpr upb address_sorting re2 protobuf absl_base)
    if(NOT EXISTS ${folder}/lib${name}.a)
      return()
    endif()
    list(APPEND archives ${folder}/lib${name}.a)
  endforeach()
  target_link_options(${target} PRIVATE ${archives} LINKER:--gc-sections)
  target_link_libraries(${target} PRIVATE ${ARG_SHARED} cares ssl crypto z)
endfunction()
