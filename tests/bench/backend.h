#pragma once

#include <cstdio>

#include "cuda/open_device.h"
#include "engine/core/executor.h"
#include "engine/core/heap.h"

namespace sapwood {

inline void SetUpAsTheServerDoes() {
  KeepFreedMemory(2 * ThreadCount());
  try {
    UseDevice(OpenCudaDevice().release());
    std::printf("on %s\n", ActiveDevice()->name().c_str());
  } catch (const DeviceError&) {
    std::printf("on the CPU\n");
  }
}

}  // namespace sapwood
