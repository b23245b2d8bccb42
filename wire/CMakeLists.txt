# What both ends of a connection need: channels, and the mapping between messages and kernel types.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(crossjoin_wire STATIC ${sources})
add_library(crossjoin::wire ALIAS crossjoin_wire)
target_link_libraries(crossjoin_wire
  PUBLIC crossjoin::kernels crossjoin::proto absl::time
  PRIVATE OpenSSL::Crypto)
target_compile_definitions(crossjoin_wire PRIVATE CROSSJOIN_VERSION="${PROJECT_VERSION}")
