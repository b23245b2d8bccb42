# All computation. Nothing here knows gRPC or protobuf.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS algebra/*.cc generate/*.cc geometry/*.cc optimize/*.cc score/*.cc)
file(GLOB simd_sources CONFIGURE_DEPENDS cpu/*.cc)

add_library(crossjoin_kernels STATIC cpu_backend.cc memory_budget.cc ${sources} ${simd_sources})
add_library(crossjoin::kernels ALIAS crossjoin_kernels)
target_include_directories(crossjoin_kernels PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(crossjoin_kernels PUBLIC cxx_std_20)
target_link_libraries(crossjoin_kernels
  PUBLIC absl::flat_hash_map absl::flat_hash_set absl::node_hash_map absl::span absl::statusor absl::strings
         absl::synchronization PkgConfig::gmpxx TBB::tbb
  PRIVATE $<BUILD_INTERFACE:absl::cleanup> hwy::hwy $<BUILD_INTERFACE:Eigen3::Eigen>)

# Highway includes each of these files again for every instruction set.
set_source_files_properties(${simd_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(crossjoin_cuda STATIC cuda/cuda_backend.cc cuda/self_check.cc)
add_library(crossjoin::cuda ALIAS crossjoin_cuda)
target_link_libraries(crossjoin_cuda PUBLIC crossjoin::kernels)
if(CROSSJOIN_CUDA)
  # Apart, so that it need not be C++20. The runtime is static, so programs start without a driver.
  add_library(crossjoin_gpu OBJECT cuda/gpu.cu)
  target_include_directories(crossjoin_gpu PRIVATE ${PROJECT_SOURCE_DIR})
  target_sources(crossjoin_cuda PRIVATE $<TARGET_OBJECTS:crossjoin_gpu>)
  target_link_libraries(crossjoin_cuda PRIVATE CUDA::cudart_static)
else()
  target_sources(crossjoin_cuda PRIVATE cuda/no_gpu.cc)
endif()
