// The CUDA executor. It is all Thrust, which hands the launches and the sort to CUB, so the tests
// can also compile it for the host.
#include <thrust/binary_search.h>
#include <thrust/fill.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/sequence.h>
#include <thrust/sort.h>
#include <thrust/system_error.h>

#include <typeindex>
#include <unordered_map>

#include "cuda/kernel_list.h"
#include "cuda/open_device.h"

#if THRUST_DEVICE_SYSTEM == THRUST_DEVICE_SYSTEM_CUDA
#include "cuda/runtime.h"
#else
#include "tests/cuda/host_runtime.h"
#endif

namespace sapwood {
namespace {

// Thrust's own allocator would wait for the whole device.
struct Temporaries {
  using value_type = char;

  char* allocate(std::ptrdiff_t bytes) { return static_cast<char*>(runtime::Allocate(bytes)); }
  void deallocate(char* memory, size_t /*bytes*/) { runtime::Free(memory); }
};

template <typename Work>
void WithPolicy(const Work& work) {
  Temporaries temporaries;
  try {
    work(runtime::Policy(temporaries));
  } catch (const thrust::system_error& error) {
    throw DeviceError(std::string("computing on the device: ") + error.what());
  }
}

template <typename Kernel>
void RunKernel(const void* erased, size_t count) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  const Kernel& kernel = *static_cast<const Kernel*>(erased);
  runtime::CheckPointers(kernel);
  WithPolicy([&](const auto& policy) {
    thrust::for_each_n(policy, thrust::counting_iterator<size_t>(0), count, kernel);
  });
}

using Launchers = std::unordered_map<std::type_index, void (*)(const void*, size_t)>;

template <typename... Kernels>
Launchers LaunchersOf(KernelList<Kernels...> /*list*/) {
  return {{typeid(Kernels), &RunKernel<Kernels>}...};
}

class CudaDevice final : public Device {
 public:
  explicit CudaDevice(size_t least_batch) : name_(runtime::Start()), least_batch_(least_batch) {}

  std::string name() const override { return name_; }
  size_t least_batch() const override { return least_batch_; }

  void* Allocate(size_t bytes) override { return runtime::Allocate(bytes); }
  void Free(void* memory) override { runtime::Free(memory); }
  void Clear(void* memory, size_t bytes) override {
    WithPolicy([&](const auto& policy) {
      thrust::fill_n(policy, static_cast<char*>(memory), bytes, char{0});
    });
  }
  void Upload(void* to, const void* from, size_t bytes) override {
    runtime::Upload(to, from, bytes);
  }
  void Download(void* to, const void* from, size_t bytes) override {
    runtime::Download(to, from, bytes);
  }

  void Run(const std::type_info& type, const void* kernel, size_t count) override {
    launchers_.at(type)(kernel, count);
  }

  void SortIntoBuckets(uint32_t* keys, uint32_t* order, size_t count, uint32_t* starts,
                       uint32_t buckets) override {
    WithPolicy([&](const auto& policy) {
      const thrust::counting_iterator<uint32_t> bucket(0);
      thrust::sequence(policy, order, order + count);
      thrust::stable_sort_by_key(policy, keys, keys + count, order);
      thrust::lower_bound(policy, keys, keys + count, bucket, bucket + buckets + 1, starts);
    });
  }

 private:
  const std::string name_;
  const size_t least_batch_;
  const Launchers launchers_ = LaunchersOf(AllKernels{});
};

}  // namespace

std::unique_ptr<Device> OpenCudaDevice(size_t least_batch) {
  auto device = std::make_unique<CudaDevice>(least_batch);
  // A device that is too old for this build shows it only at a launch.
  char probe = 0;
  void* memory = device->Allocate(1);
  device->Clear(memory, 1);
  device->Download(&probe, memory, 1);
  device->Free(memory);
  return device;
}

}  // namespace sapwood
