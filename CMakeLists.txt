cmake_minimum_required(VERSION 3.25)
project(crossjoin VERSION 0.1.0 LANGUAGES C CXX)

option(CROSSJOIN_TESTS "Build the tests and the benchmarks" OFF)
option(CROSSJOIN_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(kernels)
add_subdirectory(proto)
add_subdirectory(wire)
add_subdirectory(server)
add_subdirectory(client)
add_custom_target(programs DEPENDS crossjoin crossjoin-server)
if(CROSSJOIN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
