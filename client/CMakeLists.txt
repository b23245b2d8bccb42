# The C++ client library. It knows nothing of the server.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(crossjoin_client STATIC ${sources})
add_library(crossjoin::client ALIAS crossjoin_client)
target_link_libraries(crossjoin_client PUBLIC crossjoin::wire)

add_subdirectory(cli)
