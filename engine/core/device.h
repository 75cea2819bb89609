// A processor with memory of its own, on which kernels run instead of on the CPU. cuda/ makes one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <typeinfo>

namespace sapwood {

// Like std::bad_alloc, it may come from any depth, and is caught where a call or a frame began. The
// world that was being changed is a copy, so nothing is left half done.
class DeviceError : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

// Each thread's calls take effect in order. A copy returns once it and all before it are done, and
// only then may another thread use what they wrote. All but Free throw DeviceError.
class Device {
 public:
  virtual ~Device() = default;

  virtual std::string name() const = 0;
  // A plant's water or rods take one of the device's threads, which is far slower than a core. So
  // only a world of at least this many plants sends them.
  virtual size_t least_batch() const = 0;

  virtual void* Allocate(size_t bytes) = 0;
  virtual void Free(void* memory) = 0;
  virtual void Clear(void* memory, size_t bytes) = 0;
  virtual void Upload(void* to, const void* from, size_t bytes) = 0;
  virtual void Download(void* to, const void* from, size_t bytes) = 0;

  // Runs `*kernel`, of a type that cuda/kernel_list.h has, for [0, count).
  virtual void Run(const std::type_info& type, const void* kernel, size_t count) = 0;
  // Sorts `keys` stably. `order` gets the place that each had, and `starts` the new place of the
  // first key not below each of 0 to `buckets`.
  virtual void SortIntoBuckets(uint32_t* keys, uint32_t* order, size_t count, uint32_t* starts,
                               uint32_t buckets) = 0;
};

// Chooses the whole process's back end, while nothing computes. Null is the CPU. The device must
// outlive every world that is stepped on it.
void UseDevice(Device* device);
Device* ActiveDevice();
// "cpu" or "cuda".
const char* BackendName();

}  // namespace sapwood
