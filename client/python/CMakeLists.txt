# The native half of the Python package. In a plain build, build/python holds a usable package.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# With nanobind's own code in a package apart, one module suits every Python from 3.10 on.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
nanobind_add_module(_native BACKEND_MODULE nanobind_backend NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(_native PRIVATE crossjoin::client crossjoin::server crossjoin_plots absl::cleanup)
# Keeps our copies of things apart from those inside grpcio and Ray.
target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL)

set(package ${PROJECT_BINARY_DIR}/python/crossjoin)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/crossjoin crossjoin/*.py)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/crossjoin/${module} ${package}/${module} SYMBOLIC)
endforeach()

install(TARGETS _native LIBRARY DESTINATION crossjoin COMPONENT python EXCLUDE_FROM_ALL)
if(SKBUILD)
  install(TARGETS crossjoin crossjoin-server DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python EXCLUDE_FROM_ALL)
endif()
