// The executor under test, with counts of what it is asked to do, and a way to make it fail.
#pragma once

#include <gtest/gtest.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <set>
#include <typeindex>

#include "engine/core/device.h"

namespace sapwood::testing {

class WatchedDevice : public Device {
 public:
  explicit WatchedDevice(std::unique_ptr<Device> device) : device_(std::move(device)) {}

  std::string name() const override { return device_->name(); }
  size_t least_batch() const override { return batch; }
  void* Allocate(size_t bytes) override;
  void Free(void* memory) override;
  void Clear(void* memory, size_t bytes) override;
  void Upload(void* to, const void* from, size_t bytes) override;
  void Download(void* to, const void* from, size_t bytes) override;
  void Run(const std::type_info& type, const void* kernel, size_t count) override;
  void SortIntoBuckets(uint32_t* keys, uint32_t* order, size_t count, uint32_t* starts,
                       uint32_t buckets) override;

  template <typename... Kernels>
  bool Ran() const {
    return (kernels_.contains(typeid(Kernels)) && ...);
  }

  size_t batch = 1;
  std::atomic<int64_t> buffers = 0;
  std::atomic<int64_t> uploaded = 0;  // In bytes.
  std::atomic<int64_t> calls = 0;
  std::atomic<int64_t> failing_call = -1;

 private:
  void Count();

  std::unique_ptr<Device> device_;
  std::mutex mutex_;
  std::set<std::type_index> kernels_;
};

// Skips its tests if there is no device, and fails one that leaves a buffer behind.
class DeviceTest : public ::testing::Test {
 protected:
  void SetUp() override;
  void TearDown() override;

  template <typename Work>
  auto OnDevice(const Work& work) {
    const std::unique_ptr<Device, void (*)(Device*)> in_use(device.get(),
                                                            [](Device*) { UseDevice(nullptr); });
    UseDevice(device.get());
    return work();
  }

  std::unique_ptr<WatchedDevice> device;
};

}  // namespace sapwood::testing
