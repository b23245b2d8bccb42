find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

# One test program from every C++ file under a folder.
function(crossjoin_test folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE GTest::gmock GTest::gtest_main ${ARGN})
  target_compile_definitions(${folder}_test PRIVATE CROSSJOIN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${folder}_test PRIVATE $<IF:$<OR:$<BOOL:${CROSSJOIN_SANITIZE}>,$<BOOL:${CROSSJOIN_SANITIZE_THREADS}>>,-Og,-O1>)
  gtest_discover_tests(${folder}_test DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600 LABELS ${folder})
endfunction()

crossjoin_test(kernels crossjoin::cuda Eigen3::Eigen hwy::hwy)
crossjoin_test(readers crossjoin_readers)
crossjoin_test(wire crossjoin::wire)
crossjoin_test(service crossjoin::server crossjoin::client crossjoin::cuda)

crossjoin_test(concurrency crossjoin::server)

add_library(thread_sanitizer OBJECT EXCLUDE_FROM_ALL sanitizers/threads.cc)
target_link_libraries(thread_sanitizer PRIVATE crossjoin::kernels)
if(CROSSJOIN_SANITIZE_THREADS)
  foreach(program crossjoin crossjoin-server concurrency_test service_test)
    target_sources(${program} PRIVATE $<TARGET_OBJECTS:thread_sanitizer>)
    set_target_properties(${program} PROPERTIES ENABLE_EXPORTS ON)
  endforeach()
endif()

# The scheduler alone under ThreadSanitizer, in the ordinary build: seconds, where all takes minutes.
if(NOT CROSSJOIN_SANITIZE AND NOT CROSSJOIN_SANITIZE_THREADS)
  file(GLOB raced CONFIGURE_DEPENDS concurrency/*.cc sanitizers/threads.cc)
  add_executable(scheduler_races EXCLUDE_FROM_ALL ${raced} ../kernels/optimize/search.cc ../server/scheduling/arena.cc
    ../server/scheduling/thread_pool.cc ../server/scheduling/plain_threads.cc ../server/telemetry/metrics.cc)
  target_compile_options(scheduler_races PRIVATE -fsanitize=thread -Og -g1)
  target_link_libraries(scheduler_races PRIVATE -fsanitize=thread GTest::gtest_main
    absl::flat_hash_map absl::statusor absl::synchronization PkgConfig::prometheus TBB::tbb)
  target_include_directories(scheduler_races PRIVATE ${PROJECT_SOURCE_DIR})
  set_target_properties(scheduler_races PROPERTIES ENABLE_EXPORTS ON EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD OFF)
endif()

add_subdirectory(bench)
if(CROSSJOIN_CUDA)
  add_subdirectory(emulator)
endif()

if(CMAKE_CXX_FLAGS MATCHES fuzzer-no-link)
  add_executable(fuzzer fuzz/fuzz_main.cc)
  target_link_libraries(fuzzer PRIVATE crossjoin_readers crossjoin::wire zip -fsanitize=fuzzer)
endif()
