// The solves of water_network.h that take linear time, over plain arrays.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/core/host_device.h"

namespace sapwood {

// A WaterNetwork.
struct WaterTree {
  const int32_t* parent;
  const double* capacity;
  const double* conductance;
  const double* loss;
  size_t size;
  double supply;
};

// Solves (C / seconds + G + loss) w = b. Eliminating from the tips to the base fills in nothing.
class TreeSolver {
 public:
  // `room` holds two values a compartment.
  SAPWOOD_HD TreeSolver(const WaterTree& tree, double seconds, double* room)
      : tree_(tree), inverse_(room), share_(room + tree.size) {
    // The conductance to ground is kept apart from that to the parent, so that no step subtracts.
    // It waits in `inverse_` until its compartment's turn.
    for (size_t i = 0; i < tree.size; ++i) inverse_[i] = 0;
    for (size_t i = tree.size; i-- > 0;) {
      const double to_ground = inverse_[i] + (tree.capacity[i] / seconds + tree.loss[i]);
      const double diagonal = to_ground + tree.conductance[i];
      inverse_[i] = diagonal > 0 ? 1 / diagonal : 0;
      share_[i] = tree.conductance[i] * inverse_[i];
      if (tree.parent[i] >= 0) inverse_[tree.parent[i]] += share_[i] * to_ground;
    }
  }

  // Takes b without the supply's term, and leaves w.
  SAPWOOD_HD void Solve(double* values) const {
    const int32_t* parent = tree_.parent;
    for (size_t i = tree_.size; i-- > 0;) {
      if (parent[i] >= 0) values[parent[i]] += share_[i] * values[i];
    }
    for (size_t i = 0; i < tree_.size; ++i) {
      values[i] =
          values[i] * inverse_[i] + share_[i] * (parent[i] >= 0 ? values[parent[i]] : tree_.supply);
    }
  }

 private:
  WaterTree tree_;
  double* inverse_;
  double* share_;
};

inline constexpr int kBdfSteps = 96;

// BDF6 rings if its history spans a sudden change. So every span starts afresh with tiny steps of
// backward Euler, which is monotone, and the step doubles as the solution smooths: it is never more
// than a sixteenth of the time since the start.
struct Bdf6Span {
  static constexpr int kRun = 16;
  static constexpr int kRoom = 3 * kRun / 2 + 3;  // Values for each compartment.

  WaterTree tree;
  double seconds;
  double* water;
  double* room;

  SAPWOOD_HD void Advance() const {
    constexpr int kDoublings = kBdfSteps / kRun - 2;
    const size_t size = tree.size;
    const double* capacity = tree.capacity;
    double step = seconds / (2 * kRun << kDoublings);
    double* at[2 * kRun + 1];  // By the number of steps from the start.
    for (int j = kRun / 2; j <= 2 * kRun; ++j) at[j] = room + (2 + j - kRun / 2) * size;

    const TreeSolver euler(tree, step, room);
    for (int j = 1; j <= kRun; ++j) {
      for (size_t i = 0; i < size; ++i) water[i] *= capacity[i] / step;
      euler.Solve(water);
      for (size_t i = 0; j >= kRun / 2 && i < size; ++i) at[j][i] = water[i];
    }
    for (int doubling = 0; doubling <= kDoublings; ++doubling, step *= 2) {
      const TreeSolver solver(tree, step * 60 / 147, room);
      const double rate = 1 / (60 * step);
      for (int j = kRun + 1; j <= 2 * kRun; ++j) {
        double* next = at[j];
        const double* past[] = {at[j - 1], at[j - 2], at[j - 3], at[j - 4], at[j - 5], at[j - 6]};
        SAPWOOD_SIMD
        for (size_t i = 0; i < size; ++i) {
          next[i] = capacity[i] * rate *
                    (360 * past[0][i] - 450 * past[1][i] + 400 * past[2][i] - 225 * past[3][i] +
                     72 * past[4][i] - 10 * past[5][i]);
        }
        solver.Solve(next);
      }
      for (int j = kRun / 2; j <= kRun; ++j) {
        double* spare = at[j];
        at[j] = at[2 * j];
        at[2 * j] = spare;
      }
    }
    for (size_t i = 0; i < size; ++i) water[i] = at[kRun][i];
  }
};

// The index runs over plants.
struct AdvanceWaterKernel {
  const Bdf6Span* spans;

  SAPWOOD_HD void operator()(size_t i) const { spans[i].Advance(); }
};

}  // namespace sapwood
