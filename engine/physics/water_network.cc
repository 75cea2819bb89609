#include "engine/physics/water_network.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>

namespace sapwood {
namespace {

constexpr size_t kLargestSpectral = 24;

// Solves (C / seconds + G + loss) w = b. Eliminating from the tips to the base fills in nothing.
class TreeSolver {
 public:
  TreeSolver(const WaterNetwork& network, double seconds)
      : network_(network), inverse_(network.size()), share_(network.size()) {
    // Kept apart from the conductance to the parent, so that no step subtracts.
    std::vector<double> to_ground(network.size());
    for (size_t i = network.size(); i-- > 0;) {
      to_ground[i] += network.capacity[i] / seconds + network.loss[i];
      const double diagonal = to_ground[i] + network.conductance[i];
      inverse_[i] = diagonal > 0 ? 1 / diagonal : 0;
      share_[i] = network.conductance[i] * inverse_[i];
      if (network.parent[i] >= 0) to_ground[network.parent[i]] += share_[i] * to_ground[i];
    }
  }

  // Takes b without the supply's term, and leaves w.
  void Solve(std::vector<double>& values) const {
    const std::vector<int32_t>& parent = network_.parent;
    for (size_t i = values.size(); i-- > 0;) {
      if (parent[i] >= 0) values[parent[i]] += share_[i] * values[i];
    }
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = values[i] * inverse_[i] +
                  share_[i] * (parent[i] >= 0 ? values[parent[i]] : network_.supply);
    }
  }

 private:
  const WaterNetwork& network_;
  std::vector<double> inverse_;
  std::vector<double> share_;
};

}  // namespace

std::vector<double> SteadyWater(const WaterNetwork& network) {
  std::vector<double> water(network.size());
  TreeSolver(network, INFINITY).Solve(water);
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

// BDF6 rings if its history spans a sudden change. So every span starts afresh with tiny steps of
// backward Euler, which is monotone, and the step doubles as the solution smooths: it is never more
// than a sixteenth of the time since the start.
void AdvanceByBdf6(const WaterNetwork& network, double seconds, std::vector<double>& water) {
  constexpr int kRun = 16;
  constexpr int kDoublings = kBdfSteps / kRun - 2;
  constexpr std::array<double, 6> kWeights = {360, -450, 400, -225, 72, -10};
  double step = seconds / (2 * kRun << kDoublings);
  std::array<std::vector<double>, 2 * kRun + 1> at;  // By the number of steps from the start.
  const size_t size = network.size();
  const double* capacity = network.capacity.data();

  const TreeSolver euler(network, step);
  for (int j = 1; j <= kRun; ++j) {
    for (size_t i = 0; i < size; ++i) water[i] *= capacity[i] / step;
    euler.Solve(water);
    if (j >= kRun / 2) at[j] = water;
  }
  for (int doubling = 0; doubling <= kDoublings; ++doubling, step *= 2) {
    const TreeSolver solver(network, step * 60 / 147);
    const double rate = 1 / (60 * step);
    for (int j = kRun + 1; j <= 2 * kRun; ++j) {
      at[j].resize(size);
      double* next = at[j].data();
      std::array<const double*, kWeights.size()> past{};
      for (size_t k = 0; k < past.size(); ++k) past[k] = at[j - 1 - k].data();
#pragma omp simd
      for (size_t i = 0; i < size; ++i) {
        next[i] = capacity[i] * rate *
                  (kWeights[0] * past[0][i] + kWeights[1] * past[1][i] + kWeights[2] * past[2][i] +
                   kWeights[3] * past[3][i] + kWeights[4] * past[4][i] + kWeights[5] * past[5][i]);
      }
      solver.Solve(at[j]);
    }
    for (size_t j = kRun / 2; j <= kRun; ++j) std::swap(at[j], at[2 * j]);
  }
  water = std::move(at[kRun]);
}

void AdvanceWater(const WaterNetwork& network, double seconds, std::vector<double>& water) {
  if (seconds <= 0 || network.size() == 0) return;
  (network.size() <= kLargestSpectral ? AdvanceSpectrally : AdvanceByBdf6)(network, seconds, water);
  for (double& value : water) value = std::clamp(value, 0.0, 1.0);  // Its error may pass them.
}

}  // namespace sapwood
