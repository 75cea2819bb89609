// Generalised Procrustes alignment (Rohlf and Slice 1990) with object symmetry and semilandmarks
// that slide to least bending energy (Bookstein 1997), as Nauber et al. use it.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <span>

#include "engine/morphometrics/outline.h"

namespace sapwood::morphometrics {

// The root of the summed squared distances from the centroid.
double CentroidSize(const Outline& outline);

// The mean shape of some outlines, to which those and others can be aligned. It stands upright.
class Consensus {
 public:
  struct Options {
    bool symmetric = true;
    bool slide = true;
  };

  // There is at least one outline, and each has a size.
  Consensus(std::span<const Outline> outlines, Options options);

  // Without position, size or rotation. One that runs the other way round is mirrored first.
  Outline Align(const Outline& outline) const;

 private:
  void Refine(std::span<const Outline> outlines);
  Outline Slide(const Outline& outline) const;

  Options options_;
  Outline mean_;
  std::optional<Eigen::MatrixXd> bending_;  // The energy of a thin-plate spline from the mean.
};

}  // namespace sapwood::morphometrics
