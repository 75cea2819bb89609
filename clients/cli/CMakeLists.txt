find_package(CLI11 CONFIG REQUIRED)
find_library(ASSIMP_LIBRARY assimp REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(sapwood ${sources})
target_compile_definitions(sapwood PRIVATE SAPWOOD_VERSION="${PROJECT_VERSION}")
target_compile_options(sapwood PRIVATE -O0) # It only passes messages on; this compiles soonest.
target_link_libraries(sapwood PRIVATE sapwood_grpc sapwood_schema CLI11::CLI11 ${ASSIMP_LIBRARY})
sapwood_link_archives(sapwood)
add_dependencies(sapwood sapwood-server) # It starts the server that stands beside it.
sapwood_precompile(sapwood <grpcpp/grpcpp.h>)
