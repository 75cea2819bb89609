#include "engine/morphometrics/procrustes.h"

#include <Eigen/LU>
#include <algorithm>
#include <numeric>
#include <vector>

namespace sapwood::morphometrics {
namespace {

constexpr int kSlidingRounds = 3;
constexpr int kMostIterations = 50;

Outline Centred(Outline outline) {
  const Point centroid =
      std::accumulate(outline.begin(), outline.end(), Point()) / static_cast<double>(kLandmarks);
  for (Point& point : outline) point -= centroid;
  return outline;
}

Outline Times(Outline outline, Point factor) {
  for (Point& point : outline) point *= factor;
  return outline;
}

// Centred, of unit size, and running clockwise.
Outline Standard(const Outline& raw) {
  Outline outline = Times(Centred(raw), 1 / CentroidSize(raw));
  double area = 0;
  for (int i = 0; i < kLandmarks; ++i)
    area += std::imag(std::conj(outline[i]) * outline[(i + 1) % kLandmarks]);
  for (Point& point : outline) point = area > 0 ? -std::conj(point) : point;
  return outline;
}

Outline Upright(const Outline& outline) {
  return Times(outline, Point(0, 1) * std::polar(1.0, -std::arg(outline[kTop] - outline[0])));
}

Outline TurnedTo(const Outline& outline, const Outline& target) {
  Point product;
  for (int i = 0; i < kLandmarks; ++i) product += std::conj(outline[i]) * target[i];
  return Times(outline, std::polar(1.0, std::arg(product)));
}

// About the y axis.
Outline Symmetrised(const Outline& outline) {
  Outline mean;
  for (int i = 0; i < kLandmarks; ++i)
    mean[i] = (outline[i] - std::conj(outline[Opposite(i)])) / 2.0;
  return mean;
}

Eigen::MatrixXd BendingEnergy(const Outline& outline) {
  // Smooths the spline a little, since the two sides of a thin stem all but coincide.
  constexpr double kSmoothing = 1e-5;
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(kLandmarks + 3, kLandmarks + 3);
  for (int i = 0; i < kLandmarks; ++i) {
    for (int j = 0; j < kLandmarks; ++j) {
      const double squared = std::norm(outline[i] - outline[j]);
      system(i, j) = (squared > 0 ? squared * std::log(squared) : 0) + (i == j ? kSmoothing : 0);
    }
    const std::array<double, 3> affine = {1, outline[i].real(), outline[i].imag()};
    for (int j = 0; j < 3; ++j) system(i, kLandmarks + j) = system(kLandmarks + j, i) = affine[j];
  }
  for (int j = 0; j < 3; ++j)
    system(kLandmarks + j, kLandmarks + j) = -1e-14;  // For an outline that is a line.
  return Eigen::MatrixXd(system.inverse()).topLeftCorner(kLandmarks, kLandmarks);
}

// The nearest point to `point` on the outline between two landmarks.
Point Nearest(const Outline& outline, int first, int last, Point point) {
  Point best = outline[first];
  for (int i = first; i < last; ++i) {
    const Point edge = outline[i + 1] - outline[i];
    const Point foot =
        outline[i] + edge * std::clamp(std::real(std::conj(edge) * (point - outline[i])) /
                                           std::max(std::norm(edge), 1e-300),
                                       0.0, 1.0);
    if (std::norm(foot - point) < std::norm(best - point)) best = foot;
  }
  return best;
}

}  // namespace

double CentroidSize(const Outline& outline) {
  double sum = 0;
  for (const Point point : Centred(outline)) sum += std::norm(point);
  return std::sqrt(sum);
}

Consensus::Consensus(std::span<const Outline> outlines, Options options)
    : options_(options), mean_(Upright(Standard(outlines[0]))) {
  if (options.symmetric) mean_ = Symmetrised(mean_);
  for (int i = 0; i < kMostIterations; ++i) {
    const Outline before = mean_;
    Refine(outlines);
    if (std::ranges::equal(before, mean_, [](Point a, Point b) { return std::abs(a - b) < 1e-13; }))
      break;
  }
  for (int round = 0; options.slide && round < kSlidingRounds; ++round) {
    bending_ = BendingEnergy(mean_);
    Refine(outlines);
  }
}

void Consensus::Refine(std::span<const Outline> outlines) {
  Outline sum{};
  for (const Outline& outline : outlines)
    std::ranges::transform(sum, Align(outline), sum.begin(), std::plus());
  mean_ = Upright(Standard(sum));
}

Outline Consensus::Align(const Outline& outline) const {
  Outline aligned = TurnedTo(Standard(outline), mean_);
  if (bending_) aligned = TurnedTo(Standard(Slide(aligned)), mean_);
  return options_.symmetric ? Symmetrised(aligned) : aligned;
}

// Each semilandmark moves along its tangent, then drops back onto the outline.
Outline Consensus::Slide(const Outline& outline) const {
  // A slide along the whole crown can be affine, and so cost nothing. This price keeps it short.
  constexpr double kPrice = 10;
  std::vector<int> sliding;
  std::vector<Point> tangents;
  for (int i = 0; i < kLandmarks; ++i) {
    if (!IsSemilandmark(i)) continue;
    sliding.push_back(i);
    tangents.push_back(std::polar(1.0, std::arg(outline[i + 1] - outline[i - 1])));
  }
  const auto count = std::ssize(sliding);
  Eigen::MatrixXd stiffness(count, count);
  Eigen::VectorXd force = Eigen::VectorXd::Zero(count);
  for (ptrdiff_t i = 0; i < count; ++i) {
    for (ptrdiff_t j = 0; j < count; ++j) {
      stiffness(i, j) =
          (*bending_)(sliding[i], sliding[j]) * std::real(std::conj(tangents[i]) * tangents[j]) +
          (i == j ? kPrice : 0);
    }
    for (int j = 0; j < kLandmarks; ++j)
      force(i) -=
          (*bending_)(sliding[i], j) * std::real(std::conj(tangents[i]) * (outline[j] - mean_[j]));
  }
  const Eigen::VectorXd moves = stiffness.partialPivLu().solve(force);
  Outline slid = outline;
  for (ptrdiff_t i = 0; i < count; ++i) {
    const bool left = sliding[i] < kTop;
    slid[sliding[i]] =
        Nearest(outline, left ? kFirstLimb : kTop, left ? kTop : Opposite(kFirstLimb),
                outline[sliding[i]] + tangents[i] * moves(i));
  }
  return slid;
}

}  // namespace sapwood::morphometrics
