#include "cuda/open_device.h"

namespace sapwood {

std::unique_ptr<Device> OpenCudaDevice(size_t /*least_batch*/) {
  throw DeviceError("this build was made without the CUDA toolkit");
}

}  // namespace sapwood
