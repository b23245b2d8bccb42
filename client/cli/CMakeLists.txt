# File readers, apart so that tests and fuzzers can link them alone.
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
file(GLOB_RECURSE readers CONFIGURE_DEPENDS input/*.cc)
add_library(crossjoin_readers STATIC ${readers})
target_link_libraries(crossjoin_readers PUBLIC crossjoin::kernels absl::str_format
  PRIVATE absl::cleanup absl::civil_time EXPAT::EXPAT PkgConfig::libzip PkgConfig::utf8proc ZLIB::ZLIB)

# Python shows its results with these too.
set(plots output/outline.cc output/plot.cc output/projection.cc output/quoting.cc)
add_library(crossjoin_plots STATIC ${plots})
target_link_libraries(crossjoin_plots PUBLIC crossjoin::client crossjoin_readers nlohmann_json::nlohmann_json)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc commands/*.cc commands/*/*.cc output/*.cc)
list(REMOVE_ITEM sources ${plots})
add_executable(crossjoin ${sources})
target_link_libraries(crossjoin PRIVATE
  crossjoin::client crossjoin::server crossjoin_plots CLI11::CLI11 nlohmann_json::nlohmann_json)
