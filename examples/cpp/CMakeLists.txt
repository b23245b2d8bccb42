# A project of its own, built against an installed crossjoin.
cmake_minimum_required(VERSION 3.25)
project(crossjoin_examples LANGUAGES C CXX)

find_package(crossjoin REQUIRED)

foreach(example best_subset reliability)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE crossjoin::kernels)
endforeach()

add_executable(stream_rows stream_rows.cc)
target_link_libraries(stream_rows PRIVATE crossjoin::client)
