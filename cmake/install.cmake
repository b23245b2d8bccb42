# `cmake --install` gives the programs and the libraries; `cpack` gives a .deb of the programs.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS crossjoin crossjoin-server COMPONENT programs)
install(DIRECTORY proto/crossjoin DESTINATION ${CMAKE_INSTALL_DATADIR}/crossjoin/proto COMPONENT programs)
install(FILES deploy/systemd/crossjoin-server.service DESTINATION lib/systemd/system COMPONENT programs)
install(FILES LICENSE RENAME copyright TYPE DOC COMPONENT programs)

set(headers ${CMAKE_INSTALL_INCLUDEDIR}/crossjoin)
foreach(library kernels cuda proto wire client)
  set_target_properties(crossjoin_${library} PROPERTIES EXPORT_NAME ${library})
  install(TARGETS crossjoin_${library} EXPORT crossjoin COMPONENT libraries INCLUDES DESTINATION ${headers})
endforeach()
install(DIRECTORY ${PROJECT_BINARY_DIR}/proto/crossjoin DESTINATION ${headers}
        COMPONENT libraries FILES_MATCHING PATTERN *.h PATTERN worker.* EXCLUDE)

# The headers of docs/api.md, and those that they include. The rest are private.
set(pending
    client/client.h client/model_file.h
    kernels/algebra/fold.h kernels/cuda/cuda_backend.h
    kernels/generate/block_filler.h kernels/generate/inner_objects.h kernels/generate/reduce.h
    kernels/generate/sampler.h kernels/generate/space.h kernels/generate/sum_filter.h
    kernels/optimize/best_rows/best_rows.h kernels/optimize/cells/cells.h kernels/optimize/classify/classify.h
    kernels/optimize/kmedoids/assign.h kernels/optimize/kmedoids/kmedoids.h
    kernels/optimize/knapsack/knapsack.h kernels/optimize/search.h kernels/score/score.h)
set(installed)
while(pending)
  list(POP_FRONT pending header)
  list(APPEND installed ${header})
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION ${headers}/${folder} COMPONENT libraries)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(STRINGS ${header} included REGEX "^#include \"(client|kernels|wire)/")
  list(TRANSFORM included REPLACE "^#include \"(.*)\".*" "\\1")
  list(APPEND pending ${included})
  list(REMOVE_ITEM pending ${installed})
endwhile()

set(config ${CMAKE_INSTALL_LIBDIR}/cmake/crossjoin)
install(EXPORT crossjoin FILE targets.cmake NAMESPACE crossjoin:: DESTINATION ${config} COMPONENT libraries)
configure_file(cmake/crossjoin-config.cmake.in crossjoin-config.cmake @ONLY)
write_basic_package_version_file(crossjoin-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/crossjoin-config.cmake ${PROJECT_BINARY_DIR}/crossjoin-config-version.cmake
              cmake/dependencies.cmake DESTINATION ${config} COMPONENT libraries)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The crossjoin maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "exhaustive combinatorial generation and exact optimisation")
set(CPACK_COMPONENTS_ALL programs)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME crossjoin)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
