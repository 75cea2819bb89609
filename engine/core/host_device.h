#pragma once

// Marks a function that kernels may call, so that nvcc compiles it for the device as well.
#ifdef __CUDACC__
#define SAPWOOD_HD __host__ __device__
#else
#define SAPWOOD_HD
#endif

// Marks a loop within a kernel whose turns are independent.
#ifdef __CUDACC__
#define SAPWOOD_SIMD
#else
#define SAPWOOD_SIMD _Pragma("omp simd")
#endif
