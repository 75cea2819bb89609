#include "tests/cuda/watched_device.h"

#include "cuda/open_device.h"

namespace sapwood::testing {

void WatchedDevice::Count() {
  if (calls++ == failing_call) throw DeviceError("the device was made to fail");
}

void* WatchedDevice::Allocate(size_t bytes) {
  Count();
  ++buffers;
  return device_->Allocate(bytes);
}

void WatchedDevice::Free(void* memory) {
  --buffers;
  device_->Free(memory);
}

void WatchedDevice::Clear(void* memory, size_t bytes) {
  Count();
  device_->Clear(memory, bytes);
}

void WatchedDevice::Upload(void* to, const void* from, size_t bytes) {
  Count();
  uploaded += static_cast<int64_t>(bytes);
  device_->Upload(to, from, bytes);
}

void WatchedDevice::Download(void* to, const void* from, size_t bytes) {
  Count();
  device_->Download(to, from, bytes);
}

void WatchedDevice::Run(const std::type_info& type, const void* kernel, size_t count) {
  Count();
  device_->Run(type, kernel, count);
  const std::lock_guard lock(mutex_);
  kernels_.insert(type);
}

void WatchedDevice::SortIntoBuckets(uint32_t* keys, uint32_t* order, size_t count, uint32_t* starts,
                                    uint32_t buckets) {
  Count();
  device_->SortIntoBuckets(keys, order, count, starts, buckets);
}

void DeviceTest::SetUp() {
  try {
    device = std::make_unique<WatchedDevice>(OpenCudaDevice());
  } catch (const DeviceError& error) {
    GTEST_SKIP() << error.what();
  }
}

void DeviceTest::TearDown() {
  if (device == nullptr) return;
  EXPECT_EQ(device->buffers, 0);
}

}  // namespace sapwood::testing
