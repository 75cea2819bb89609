#pragma once

// Marks a function that kernels may call, so that nvcc compiles it for the device as well.
#ifdef __CUDACC__
#define SAPWOOD_HD __host__ __device__
#else
#define SAPWOOD_HD
#endif
