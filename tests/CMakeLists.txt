find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

# One test program from every C++ file under a folder.
function(crossjoin_test folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  list(FILTER sources EXCLUDE REGEX /stand_ins/)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE GTest::gmock GTest::gtest_main ${ARGN})
  target_compile_definitions(${folder}_test PRIVATE CROSSJOIN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${folder}_test PRIVATE $<IF:$<BOOL:${CROSSJOIN_SANITIZE}>,-Og,-O1>)
  gtest_discover_tests(${folder}_test DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600 LABELS ${folder})
endfunction()

crossjoin_test(kernels crossjoin::cuda Eigen3::Eigen hwy::hwy)
crossjoin_test(readers crossjoin_readers)
crossjoin_test(wire crossjoin::wire)
crossjoin_test(service crossjoin::server crossjoin::client crossjoin::cuda)

crossjoin_test(concurrency crossjoin::server)

# The same under ThreadSanitizer. It cannot see into the system's TBB and Abseil, so their
# synchronisation has stand-ins here that are made of the standard library's.
file(GLOB_RECURSE raced CONFIGURE_DEPENDS concurrency/*.cc)
add_executable(concurrency_tsan EXCLUDE_FROM_ALL ${raced}
  ../server/scheduling/thread_pool.cc ../server/scheduling/plain_threads.cc
  ../server/telemetry/metrics.cc ../kernels/optimize/search.cc)
target_include_directories(concurrency_tsan BEFORE PRIVATE concurrency/stand_ins ${PROJECT_SOURCE_DIR})
target_compile_options(concurrency_tsan PRIVATE -fsanitize=thread -O1 -g1)
set_target_properties(concurrency_tsan PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(concurrency_tsan PRIVATE
  -fsanitize=thread GTest::gtest_main absl::statusor absl::time PkgConfig::prometheus)

add_subdirectory(bench)

if(CMAKE_CXX_FLAGS MATCHES fuzzer-no-link)
  add_executable(fuzzer fuzz/fuzz_main.cc)
  target_link_libraries(fuzzer PRIVATE crossjoin_readers crossjoin::wire zip -fsanitize=fuzzer)
endif()
