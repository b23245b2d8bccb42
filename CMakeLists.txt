cmake_minimum_required(VERSION 3.25)
project(crossjoin VERSION 0.1.0 LANGUAGES C CXX)

option(CROSSJOIN_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CROSSJOIN_BENCHMARKS "Build the benchmarks" OFF)
option(CROSSJOIN_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(kernels)
if(CROSSJOIN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(CROSSJOIN_BENCHMARKS)
  add_subdirectory(tests/bench)
endif()
