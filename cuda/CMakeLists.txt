# Where nvcc is present, every kernel is also compiled for the device, so that none comes to depend on
# the host. Nothing links the result: the server has no CUDA back end.

if(NOT SAPWOOD_CUDA)
  return()
endif()
find_program(NVCC nvcc HINTS /usr/local/cuda/bin ENV CUDA_PATH PATH_SUFFIXES bin)
if(NOT NVCC)
  message(STATUS "No nvcc: kernels are compiled for the CPU only")
  return()
endif()

set(CMAKE_CUDA_COMPILER ${NVCC})
set(CMAKE_CUDA_ARCHITECTURES 75)
enable_language(CUDA)
# CMake 3.25.1 does not know that nvcc has C++20.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)

add_library(sapwood_device_kernels OBJECT kernels.cu)
target_compile_options(sapwood_device_kernels PRIVATE --expt-relaxed-constexpr --fmad=false
                                                      -Werror=all-warnings)
