#pragma once

#include <memory>

#include "engine/core/device.h"

namespace sapwood {

// The first visible CUDA device, once it has run a kernel. Throws DeviceError with the reason if
// there is no such device. See Device::least_batch.
std::unique_ptr<Device> OpenCudaDevice(size_t least_batch = 64);

}  // namespace sapwood
