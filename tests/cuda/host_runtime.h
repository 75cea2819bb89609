// Stands in for cuda/runtime.h when Thrust runs on the host. The "device" has buffers of its own,
// which start as NaN, and refuses any pointer that lies on the wrong side. So a missing copy fails.
#pragma once

#include <sys/mman.h>
#include <thrust/system/tbb/execution_policy.h>

#include <cstring>
#include <map>
#include <mutex>
#include <string>
#include <typeinfo>

#include "engine/core/device.h"

namespace sapwood::runtime {

inline std::mutex buffers_mutex;
inline std::map<uintptr_t, size_t> buffers;  // The size of each, by its address.

inline bool IsOnDevice(uintptr_t address, size_t bytes) {
  const std::lock_guard lock(buffers_mutex);
  auto buffer = buffers.upper_bound(address);
  if (buffer == buffers.begin()) return false;
  --buffer;
  return address + bytes <= buffer->first + buffer->second;
}

inline std::string Start() { return "Thrust on the host"; }

inline void* Allocate(size_t bytes) {
  void* memory = std::memset(::operator new(bytes), 0xFF, bytes);
  const std::lock_guard lock(buffers_mutex);
  buffers[reinterpret_cast<uintptr_t>(memory)] = bytes;
  return memory;
}

inline void Free(void* memory) {
  const std::lock_guard lock(buffers_mutex);
  const auto buffer = buffers.extract(reinterpret_cast<uintptr_t>(memory));
  ::operator delete(std::memset(memory, 0xFF, buffer.mapped()));
}

inline void CheckSides(const void* device, const void* host, size_t bytes) {
  if (!IsOnDevice(reinterpret_cast<uintptr_t>(device), bytes) ||
      IsOnDevice(reinterpret_cast<uintptr_t>(host), 1))
    throw DeviceError("a copy does not run between the host and one buffer");
}
inline void Upload(void* to, const void* from, size_t bytes) {
  CheckSides(to, from, bytes);
  std::memcpy(to, from, bytes);
}
inline void Download(void* to, const void* from, size_t bytes) {
  CheckSides(from, to, bytes);
  std::memcpy(to, from, bytes);
}

template <typename Allocator>
auto Policy(Allocator& /*temporaries*/) {
  return thrust::tbb::par;
}

// Any word of the kernel that is the address of mapped memory is taken for a pointer.
template <typename Kernel>
void CheckPointers([[maybe_unused]] Kernel kernel) {
#if __has_builtin(__builtin_clear_padding)
  __builtin_clear_padding(&kernel);
  uintptr_t words[sizeof(Kernel) / sizeof(uintptr_t)];
  std::memcpy(words, &kernel, sizeof(words));
  for (const uintptr_t word : words) {
    unsigned char resident = 0;
    if (!IsOnDevice(word, 0) && mincore(reinterpret_cast<void*>(word & ~4095UL), 1, &resident) == 0)
      throw DeviceError(std::string(typeid(Kernel).name()) + " points to the host's memory");
  }
#endif
}

}  // namespace sapwood::runtime
