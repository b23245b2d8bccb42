# The C++ client library. It knows nothing of the server.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(crossjoin_client STATIC ${sources})
add_library(crossjoin::client ALIAS crossjoin_client)
target_link_libraries(crossjoin_client PUBLIC crossjoin::wire PRIVATE nlohmann_json::nlohmann_json)

add_subdirectory(cli)
if(CROSSJOIN_PYTHON)
  add_subdirectory(python)
endif()
