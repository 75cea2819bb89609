// What the executor needs of the CUDA runtime. tests/cuda/host_runtime.h stands in for it.
#pragma once

#include <cuda_runtime.h>
#include <thrust/execution_policy.h>

#include <string>

#include "engine/core/device.h"

namespace sapwood::runtime {

inline void Check(cudaError_t error, const char* doing) {
  if (error == cudaSuccess) return;
  cudaGetLastError();  // Or Thrust would take it for its next launch's.
  throw DeviceError(std::string(doing) + ": " + cudaGetErrorString(error));
}

// Returns the device's name.
inline std::string Start() {
  constexpr const char* kOpening = "no usable CUDA device";
  cudaDeviceProp properties;
  Check(cudaGetDeviceProperties(&properties, 0), kOpening);
  // By default the pool gives all that is free back to the driver at every wait.
  cudaMemPool_t pool;
  Check(cudaDeviceGetDefaultMemPool(&pool, 0), kOpening);
  uint64_t kept = properties.totalGlobalMem / 2;
  Check(cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &kept), kOpening);
  return properties.name;
}

// Each thread has a stream, so sessions overlap. Memory comes from the runtime's pool, in the
// stream's order.
inline void* Allocate(size_t bytes) {
  void* memory = nullptr;
  Check(cudaMallocAsync(&memory, bytes, cudaStreamPerThread), "taking the device's memory");
  return memory;
}

inline void Free(void* memory) { cudaFreeAsync(memory, cudaStreamPerThread); }

inline void Copy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
  Check(cudaMemcpyAsync(to, from, bytes, kind, cudaStreamPerThread), "copying on the device");
  Check(cudaStreamSynchronize(cudaStreamPerThread), "computing on the device");
}
inline void Upload(void* to, const void* from, size_t bytes) {
  Copy(to, from, bytes, cudaMemcpyHostToDevice);
}
inline void Download(void* to, const void* from, size_t bytes) {
  Copy(to, from, bytes, cudaMemcpyDeviceToHost);
}

template <typename Allocator>
auto Policy(Allocator& temporaries) {
  return thrust::cuda::par_nosync(temporaries).on(cudaStreamPerThread);
}

// The device itself faults on a pointer to the host's memory.
template <typename Kernel>
void CheckPointers(const Kernel& /*kernel*/) {}

}  // namespace sapwood::runtime
