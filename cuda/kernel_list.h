// Every kernel that a device can run. A test checks that none of the engine's is missing.
#pragma once

#include "engine/environment/canopy_kernels.h"
#include "engine/environment/shadow_kernels.h"
#include "engine/environment/soil_border_kernels.h"
#include "engine/environment/soil_kernels.h"
#include "engine/environment/soil_seam_kernels.h"
#include "engine/geometry/bake_kernels.h"
#include "engine/physics/air_kernels.h"
#include "engine/physics/particle_kernels.h"
#include "engine/physics/rod_kernels.h"
#include "engine/physics/water_kernels.h"
#include "engine/plant/pose_kernels.h"

namespace sapwood {

template <typename... Kernels>
struct KernelList {};

using AllKernels = KernelList<
    BakePlacementsKernel, BakeTubesKernel, PoseOrgansKernel, SpreadShadowKernel, PrepareSoilKernel,
    SidewaysFlowKernel, UpwardFlowKernel, ApplyFlowKernel, SeamFlowKernel, ClearSeamKernel,
    MeetTheAirKernel, DrainKernel, RenewKernel, MineraliseKernel, TopUpKernel, PatchSoilKernel,
    LocateKernel, ReorderKernel, BlowKernel, AirPressureKernel, AirForceKernel, PredictKernel,
    MatchKernel, GatherKernel, CapsuleKernel, CollideKernel, AdvanceWaterKernel, RelaxRodsKernel,
    MoveRodsKernel, RodSailsKernel, AimPatchesKernel, SweepCanopyKernel, GatherSkyKernel>;

}  // namespace sapwood
