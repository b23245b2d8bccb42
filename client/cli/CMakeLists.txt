# File readers, apart so that tests and fuzzers can link them alone.
file(GLOB readers CONFIGURE_DEPENDS input/*.cc)
add_library(crossjoin_readers STATIC ${readers})
target_link_libraries(crossjoin_readers PUBLIC crossjoin::kernels absl::str_format)

file(GLOB sources CONFIGURE_DEPENDS *.cc commands/*.cc output/*.cc)
add_executable(crossjoin ${sources})
target_link_libraries(crossjoin PRIVATE
  crossjoin::client crossjoin::server crossjoin_readers CLI11::CLI11 nlohmann_json::nlohmann_json)
