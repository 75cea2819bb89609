# sapwood_proto holds the messages. The service's messages are apart, in sapwood_grpc, so that the
# engine never links gRPC. No stubs are generated: a request's type names its call.

file(GLOB_RECURSE protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.proto)
set(out ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${out})

set(message_sources)
set(service_sources)
foreach(proto ${protos})
  string(REGEX REPLACE "\\.proto$" "" stem ${out}/${proto})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  if(proto MATCHES "service\\.proto$")
    list(APPEND service_sources ${outputs})
  else()
    list(APPEND message_sources ${outputs})
  endif()
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${out} ${proto}
    DEPENDS ${proto}
    COMMENT "Generating ${proto}")
endforeach()

add_library(sapwood_proto STATIC ${message_sources})
target_include_directories(sapwood_proto SYSTEM PUBLIC ${out})
target_link_libraries(sapwood_proto PUBLIC protobuf::libprotobuf)
target_compile_options(sapwood_proto PRIVATE -O1 -w)

if(service_sources)
  add_library(sapwood_grpc STATIC ${service_sources})
  target_link_libraries(sapwood_grpc PUBLIC sapwood_proto PkgConfig::GRPC)
  target_compile_options(sapwood_grpc PRIVATE -O1 -w)
endif()

# All that clients share with the server, beside the messages.
sapwood_library(sapwood_schema
  FOLDERS schema
  LINKS sapwood_proto absl::status absl::statusor absl::strings absl::str_format
        nlohmann_json::nlohmann_json)
