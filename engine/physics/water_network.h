// Water on a tree of compartments (Maggioli et al. 2023, sections 3.2 to 4.2). With w the relative
// water of each:  C_i dw_i/dt = sum_j g_ij (w_j - w_i) - loss_i w_i.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/physics/water_kernels.h"

namespace sapwood {

// In SI units, parents before children.
struct WaterNetwork {
  std::vector<int32_t> parent;      // Negative at a base.
  std::vector<double> capacity;     // Above 0.
  std::vector<double> conductance;  // To the parent or, at a base, to the supply.
  std::vector<double> loss;
  double supply = 1;

  size_t size() const { return parent.size(); }
};

// Where the water ends up. A part that is cut off from the supply ends up dry.
std::vector<double> SteadyWater(const WaterNetwork& network);

// Equations 5 to 7: exact, in cubic time.
void AdvanceSpectrally(const WaterNetwork& network, double seconds, std::vector<double>& water);

// Equation 8: kBdfSteps steps of linear time, however long the span.
void AdvanceByBdf6(const WaterNetwork& network, double seconds, std::vector<double>& water);

// By whichever of the two is the quicker.
void AdvanceWater(const WaterNetwork& network, double seconds, std::vector<double>& water);

// The arguments of AdvanceWater for one plant.
struct WaterSpan {
  WaterNetwork network;
  double seconds = 0;
  std::vector<double> water;
};
// The same for many plants side by side, on the device.
void AdvanceWaterOnDevice(std::span<WaterSpan* const> spans);

}  // namespace sapwood
