pkg_check_modules(gsl REQUIRED IMPORTED_TARGET gsl)

function(crossjoin_benchmark name)
  add_executable(${name}_bench ${name}_bench.cc)
  target_link_libraries(${name}_bench PRIVATE ${ARGN})
endfunction()

crossjoin_benchmark(generate crossjoin::kernels PkgConfig::gsl)
crossjoin_benchmark(filters crossjoin::kernels)
crossjoin_benchmark(wire crossjoin::client)
crossjoin_benchmark(exhaustive crossjoin::kernels)
crossjoin_benchmark(gpu crossjoin::cuda)
crossjoin_benchmark(offload crossjoin::kernels)
crossjoin_benchmark(sleeping_worker crossjoin::wire)
