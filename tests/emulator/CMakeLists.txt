# The programs and the kernels' tests, linked again in build/emulated with the emulator ahead of the
# CUDA runtime. Nothing here is installed.
set(folder ${PROJECT_BINARY_DIR}/emulated)

# The PTX is what nvcc made on its way to the shipped object file.
file(MAKE_DIRECTORY ${folder})
target_compile_options(crossjoin_gpu PRIVATE --keep --keep-dir=${folder})
find_program(PYTHON3 python3 REQUIRED)
file(GLOB translator CONFIGURE_DEPENDS ptx/*.py ptx/*.h)
string(REGEX MATCHALL "[0-9]+" architectures "${CMAKE_CUDA_ARCHITECTURES}")
list(GET architectures 0 oldest)
list(GET architectures -1 newest)
foreach(age oldest newest)
  add_custom_command(OUTPUT ${folder}/${age}.so
    COMMAND ${CMAKE_COMMAND} -E copy gpu.compute_${${age}}.ptx ${age}.ptx
    COMMAND ${PYTHON3} -B ${CMAKE_CURRENT_SOURCE_DIR}/ptx/translate.py ${age}.ptx ${age}.so -O1
    DEPENDS crossjoin_gpu $<TARGET_OBJECTS:crossjoin_gpu> ${translator}
    WORKING_DIRECTORY ${folder})
endforeach()
add_custom_target(ptx_modules DEPENDS ${folder}/oldest.so ${folder}/newest.so)

add_library(emulator OBJECT device_memory.cc grid.cc runtime.cc)
target_include_directories(emulator PRIVATE ${PROJECT_SOURCE_DIR})
target_include_directories(emulator SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
target_compile_definitions(emulator PRIVATE CROSSJOIN_DEFAULT_PTX_MODULE="${folder}/newest.so")

foreach(program crossjoin crossjoin-server kernels_test)
  get_target_property(libraries ${program} LINK_LIBRARIES)
  add_executable(emulated_${program} $<TARGET_OBJECTS:${program}>)
  target_link_libraries(emulated_${program} PRIVATE emulator ${libraries} ${CMAKE_DL_LIBS})
  set_target_properties(emulated_${program} PROPERTIES
    OUTPUT_NAME ${program} RUNTIME_OUTPUT_DIRECTORY ${folder} LINKER_LANGUAGE CXX)
  add_dependencies(emulated_${program} ptx_modules)
endforeach()
