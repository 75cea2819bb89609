find_library(ROCKSDB_LIBRARY rocksdb REQUIRED)
find_library(GRPC_REFLECTION_LIBRARY grpc++_reflection REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(PROMETHEUS REQUIRED IMPORTED_TARGET prometheus-cpp-core)

# Sessions and their store, apart from any transport.
sapwood_library(sapwood_sessions
  FOLDERS guard log sessions store watch
  LINKS sapwood_engine ${ROCKSDB_LIBRARY} OpenSSL::Crypto Threads::Threads)

sapwood_precompile(sapwood_sessions)

file(GLOB sources CONFIGURE_DEPENDS *.cc api/*.cc rpc/*.cc web/*.cc)
add_executable(sapwood-server ${sources})
target_compile_definitions(sapwood-server PRIVATE SAPWOOD_VERSION="${PROJECT_VERSION}")
target_compile_options(sapwood-server PRIVATE -O1) # No time is spent here; it compiles sooner.
target_link_libraries(sapwood-server PRIVATE
  sapwood_sessions sapwood_cuda sapwood_grpc ${GRPC_REFLECTION_LIBRARY} PkgConfig::HTTPLIB PkgConfig::PROMETHEUS
  CLI11::CLI11 OpenSSL::SSL)
sapwood_precompile(sapwood-server <grpcpp/grpcpp.h>)
sapwood_link_archives(sapwood-server
  ARCHIVES grpc++_reflection rocksdb SHARED bz2 lz4 snappy zstd)

# For tools/sanitize: the server's own sources under ThreadSanitizer, on the ordinary engine.
get_target_property(session_sources sapwood_sessions SOURCES)
add_executable(sapwood-server-tsan EXCLUDE_FROM_ALL ${sources} ${session_sources})
foreach(property COMPILE_DEFINITIONS LINK_LIBRARIES)
  get_target_property(value sapwood-server ${property})
  set_target_properties(sapwood-server-tsan PROPERTIES ${property} "${value}")
endforeach()
set_target_properties(sapwood-server-tsan PROPERTIES OUTPUT_NAME sapwood-server
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tsan EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(sapwood-server-tsan PRIVATE -O0 -g1 -w -fsanitize=thread)
target_link_options(sapwood-server-tsan PRIVATE -fsanitize=thread)
sapwood_precompile(sapwood-server-tsan <grpcpp/grpcpp.h>)
