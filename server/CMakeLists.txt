file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(crossjoin_server STATIC ${sources})
add_library(crossjoin::server ALIAS crossjoin_server)
target_link_libraries(crossjoin_server
  PUBLIC crossjoin::wire
  PRIVATE crossjoin::cuda absl::cleanup OpenSSL::Crypto OpenSSL::SSL spdlog::spdlog prometheus-cpp::core
          nlohmann_json::nlohmann_json)

add_executable(crossjoin-server main.cc)
target_link_libraries(crossjoin-server PRIVATE
  crossjoin::server CLI11::CLI11 gRPC::grpc++_reflection prometheus-cpp::pull)
