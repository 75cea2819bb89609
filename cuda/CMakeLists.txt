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
set(CMAKE_CUDA_STANDARD 20)
enable_language(CUDA)

add_library(sapwood_device_kernels OBJECT kernels.cu)
target_compile_options(sapwood_device_kernels PRIVATE --expt-relaxed-constexpr --fmad=false
                                                      -Werror=all-warnings)
