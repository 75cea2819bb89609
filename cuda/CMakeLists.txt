# sapwood_cuda gives OpenCudaDevice: the executor where nvcc is present, and else a refusal.

if(SAPWOOD_CUDA)
  find_program(NVCC nvcc HINTS /usr/local/cuda/bin ENV CUDA_PATH PATH_SUFFIXES bin)
endif()
# Compiled in every build, so that the one without a toolkit cannot break unseen.
add_library(sapwood_without_cuda STATIC without_toolkit.cc)
if(NOT SAPWOOD_CUDA OR NOT NVCC)
  message(STATUS "No nvcc: the server will have no CUDA back end")
  add_library(sapwood_cuda ALIAS sapwood_without_cuda)
  return()
endif()

set(CMAKE_CUDA_COMPILER ${NVCC})
# With its PTX, which the driver compiles for any later device.
set(CMAKE_CUDA_ARCHITECTURES 75 CACHE STRING "The compute capabilities to compile for")
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)
# CMake 3.25.1 does not know that nvcc has C++20.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA_FLAGS_RELEASE "-O1 -DNDEBUG") # Of the host's part, which only launches.

add_library(sapwood_cuda STATIC executor.cu)
# Without fused multiply-add, the device rounds as the CPU does. The one warning that is dropped is
# of annotations in Eigen that nvcc has no need of.
target_compile_options(sapwood_cuda PRIVATE --expt-relaxed-constexpr --fmad=false
                                            -Werror=all-warnings -diag-suppress=20012)
# Static, so that one program starts with a driver or without.
target_link_libraries(sapwood_cuda PRIVATE Eigen3::Eigen CUDA::cudart_static)
set_target_properties(sapwood_cuda PROPERTIES CUDA_RUNTIME_LIBRARY None)
find_path(THRUST_INCLUDE_DIR thrust/version.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl
          REQUIRED)
