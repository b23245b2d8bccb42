# gRPC's own protos, for reflection.
find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATHS /usr/share/grpc-proto /usr/local/share/grpc-proto REQUIRED)
set(generated)
foreach(stem grpc/health/v1/health grpc/reflection/v1/reflection grpc/reflection/v1alpha/reflection)
  list(APPEND standard_protos ${stem}.proto)
  list(APPEND generated ${CMAKE_CURRENT_BINARY_DIR}/${stem}.pb.cc)
  if(stem MATCHES reflection)
    list(APPEND generated ${CMAKE_CURRENT_BINARY_DIR}/${stem}.grpc.pb.cc)
  endif()
endforeach()
add_custom_command(OUTPUT ${generated}
  COMMAND protobuf::protoc -I${GRPC_PROTO_DIR} --cpp_out=. --grpc_out=.
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${standard_protos})
add_library(crossjoin_reflection STATIC ${generated})
set_target_properties(crossjoin_reflection PROPERTIES UNITY_BUILD OFF)
target_compile_options(crossjoin_reflection PRIVATE -w -O0)
target_include_directories(crossjoin_reflection SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(crossjoin_reflection PUBLIC gRPC::grpc++ protobuf::libprotobuf)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(crossjoin_server STATIC ${sources})
add_library(crossjoin::server ALIAS crossjoin_server)
target_link_libraries(crossjoin_server
  PUBLIC crossjoin::wire
  PRIVATE crossjoin::cuda crossjoin_reflection absl::cleanup OpenSSL::Crypto OpenSSL::SSL spdlog::spdlog
          PkgConfig::prometheus PkgConfig::libevent SQLite::SQLite3 nlohmann_json::nlohmann_json)

add_executable(crossjoin-server main.cc)
target_link_libraries(crossjoin-server PRIVATE crossjoin::server CLI11::CLI11)
