# The wire contract, as generated C++.
file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} crossjoin/v1/*.proto)

set(generated)
foreach(proto IN LISTS protos)
  string(REPLACE ".proto" "" stem ${CMAKE_CURRENT_BINARY_DIR}/${proto})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  set(plugin)
  if(proto MATCHES "(crossjoin|jobs|worker)\\.proto")
    list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
    set(plugin --grpc_out=${CMAKE_CURRENT_BINARY_DIR}
               --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND protobuf::protoc -I. --cpp_out=${CMAKE_CURRENT_BINARY_DIR} ${plugin} ${proto}
    DEPENDS ${protos}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  list(APPEND generated ${outputs})
endforeach()

add_library(crossjoin_proto STATIC ${generated})
add_library(crossjoin::proto ALIAS crossjoin_proto)
target_include_directories(crossjoin_proto SYSTEM PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(crossjoin_proto PUBLIC protobuf::libprotobuf gRPC::grpc++)
target_compile_options(crossjoin_proto PRIVATE -w "$<IF:$<BOOL:${CROSSJOIN_SANITIZE}>,-O0;-fno-sanitize=all,-O1>")
set_target_properties(crossjoin_proto PROPERTIES UNITY_BUILD OFF)
