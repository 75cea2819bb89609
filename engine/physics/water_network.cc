#include "engine/physics/water_network.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "engine/core/dispatch.h"

namespace sapwood {
namespace {

constexpr size_t kLargestSpectral = 24;

WaterTree TreeOf(const WaterNetwork& network) {
  return {network.parent.data(), network.capacity.data(), network.conductance.data(),
          network.loss.data(),   network.size(),          network.supply};
}

// A solver's error may pass the bounds.
void KeepInBounds(std::vector<double>& water) {
  for (double& value : water) value = std::clamp(value, 0.0, 1.0);
}

}  // namespace

std::vector<double> SteadyWater(const WaterNetwork& network) {
  std::vector<double> water(network.size());
  std::vector<double> room(2 * network.size());
  TreeSolver(TreeOf(network), INFINITY, room.data()).Solve(water.data());
  return water;
}

void AdvanceSpectrally(const WaterNetwork& network, double seconds, std::vector<double>& water) {
  // Scaled by the root of the capacity, the system is symmetric.
  const auto size = static_cast<Eigen::Index>(network.size());
  const Eigen::VectorXd scale = Eigen::VectorXd::Map(network.capacity.data(), size).cwiseSqrt();
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(size, size);
  Eigen::VectorXd inflow = Eigen::VectorXd::Zero(size);
  for (Eigen::Index i = 0; i < size; ++i) {
    const double conductance = network.conductance[i];
    system(i, i) += (conductance + network.loss[i]) / network.capacity[i];
    if (const int32_t parent = network.parent[i]; parent >= 0) {
      system(parent, parent) += conductance / network.capacity[parent];
      system(i, parent) = system(parent, i) = -conductance / (scale[i] * scale[parent]);
    } else {
      inflow[i] = conductance * network.supply / scale[i];
    }
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes(system);
  Eigen::VectorXd result = Eigen::VectorXd::Zero(size);
  const Eigen::VectorXd start = Eigen::VectorXd::Map(water.data(), size).cwiseProduct(scale);
  for (Eigen::Index k = 0; k < size; ++k) {
    const auto mode = modes.eigenvectors().col(k);
    const double decay = std::max(modes.eigenvalues()[k] * seconds, 1e-30);
    result += mode * (mode.dot(start) * std::exp(-decay) -
                      mode.dot(inflow) * seconds * std::expm1(-decay) / decay);
  }
  Eigen::VectorXd::Map(water.data(), size) = result.cwiseQuotient(scale);
}

void AdvanceByBdf6(const WaterNetwork& network, double seconds, std::vector<double>& water) {
  const auto room = std::make_unique_for_overwrite<double[]>(Bdf6Span::kRoom * network.size());
  Bdf6Span{TreeOf(network), seconds, water.data(), room.get()}.Advance();
}

void AdvanceWater(const WaterNetwork& network, double seconds, std::vector<double>& water) {
  if (seconds <= 0 || network.size() == 0) return;
  (network.size() <= kLargestSpectral ? AdvanceSpectrally : AdvanceByBdf6)(network, seconds, water);
  KeepInBounds(water);
}

void AdvanceWaterOnDevice(std::span<WaterSpan* const> spans) {
  struct Arrays {
    WaterSpan* span;
    Mirror<int32_t> parent;
    Mirror<double> capacity, conductance, loss, water;
    Scratch<double> room;
  };
  std::vector<Arrays> sent;
  Mirrored<Bdf6Span> table;
  for (WaterSpan* span : spans) {
    const WaterNetwork& network = span->network;
    if (span->seconds <= 0 || network.size() <= kLargestSpectral) {
      AdvanceWater(network, span->seconds, span->water);
      continue;
    }
    Arrays& arrays = sent.emplace_back(span);
    table.push_back({{arrays.parent.Send(network.parent), arrays.capacity.Send(network.capacity),
                      arrays.conductance.Send(network.conductance), arrays.loss.Send(network.loss),
                      network.size(), network.supply},
                     span->seconds,
                     arrays.water.Send(span->water),
                     arrays.room.Reserve(Bdf6Span::kRoom * network.size())});
  }
  RunOnDevice(table.size(), AdvanceWaterKernel{table.Send()});
  for (Arrays& arrays : sent) {
    arrays.water.Fetch(arrays.span->water);
    KeepInBounds(arrays.span->water);
  }
}

}  // namespace sapwood
