// Instantiates each of the engine's kernels for the device. A test checks that none is missing.
#include <cstddef>
#include <type_traits>

#include "engine/environment/shadow_kernels.h"
#include "engine/environment/soil_kernels.h"
#include "engine/geometry/bake_kernels.h"
#include "engine/physics/air_kernels.h"
#include "engine/physics/particle_kernels.h"
#include "engine/plant/pose_kernels.h"

namespace sapwood {

template <typename Kernel>
__global__ void RunOnDevice(size_t count, Kernel kernel) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  const size_t i = static_cast<size_t>(blockIdx.x) * blockDim.x + threadIdx.x;
  if (i < count) kernel(i);
}

template __global__ void RunOnDevice(size_t, BakePlacementsKernel);
template __global__ void RunOnDevice(size_t, BakeTubesKernel);
template __global__ void RunOnDevice(size_t, PoseOrgansKernel);
template __global__ void RunOnDevice(size_t, SpreadShadowKernel);
template __global__ void RunOnDevice(size_t, PrepareSoilKernel);
template __global__ void RunOnDevice(size_t, SidewaysFlowKernel);
template __global__ void RunOnDevice(size_t, UpwardFlowKernel);
template __global__ void RunOnDevice(size_t, ApplyFlowKernel);
template __global__ void RunOnDevice(size_t, BlowKernel);
template __global__ void RunOnDevice(size_t, AirPressureKernel);
template __global__ void RunOnDevice(size_t, AirForceKernel);
template __global__ void RunOnDevice(size_t, PredictKernel);
template __global__ void RunOnDevice(size_t, MatchKernel);
template __global__ void RunOnDevice(size_t, GatherKernel);
template __global__ void RunOnDevice(size_t, CollideKernel);

}  // namespace sapwood
