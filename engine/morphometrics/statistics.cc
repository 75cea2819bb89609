#include "engine/morphometrics/statistics.h"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace sapwood::morphometrics {
namespace {

using Eigen::MatrixXd;

void FixSigns(MatrixXd& axes) {
  for (Eigen::Index i = 0; i < axes.cols(); ++i) {
    // Symmetry gives entries of equal size and opposite sign; the first of them decides.
    const double largest = axes.col(i).cwiseAbs().maxCoeff();
    Eigen::Index row = 0;
    while (std::abs(axes(row, i)) < largest * (1 - 1e-6)) ++row;
    if (axes(row, i) < 0) axes.col(i) *= -1;
  }
}

}  // namespace

MatrixXd Projection::Scores(const MatrixXd& rows) const {
  return MatrixXd(rows.rowwise() - mean) * axes;
}

Projection PrincipalComponents(const MatrixXd& rows) {
  Projection projection{.mean = rows.colwise().mean()};
  const MatrixXd centred = rows.rowwise() - projection.mean;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(
      MatrixXd(MatrixXd(centred.transpose()) * centred));
  projection.axes = solver.eigenvectors().rowwise().reverse();
  projection.variances =
      solver.eigenvalues().reverse().cwiseMax(0) / std::max<double>(rows.rows() - 1, 1);
  FixSigns(projection.axes);
  return projection;
}

MatrixXd GroupMeans(const MatrixXd& rows, std::span<const int> groups, int group_count) {
  MatrixXd means = MatrixXd::Zero(group_count, rows.cols());
  for (Eigen::Index i = 0; i < rows.rows(); ++i) means.row(groups[i]) += rows.row(i);
  for (int group = 0; group < group_count; ++group)
    means.row(group) /= std::ranges::count(groups, group);
  return means;
}

Projection CanonicalVariates(const MatrixXd& rows, std::span<const int> groups, int group_count) {
  const MatrixXd means = GroupMeans(rows, groups, group_count);
  MatrixXd own_means(rows.rows(), rows.cols());
  for (Eigen::Index i = 0; i < rows.rows(); ++i) own_means.row(i) = means.row(groups[i]);

  // Make the scatter within groups round; the principal axes of their means are then the variates.
  Projection within = PrincipalComponents(rows - own_means);
  const double pooled = (rows.rows() - 1.0) / std::max<double>(rows.rows() - group_count, 1);
  for (Eigen::Index i = 0; i < within.axes.cols(); ++i)
    within.axes.col(i) /= std::sqrt(pooled * within.variances(i) + 1e-14);
  const Projection between = PrincipalComponents(own_means * within.axes);
  const Eigen::Index count = std::min<Eigen::Index>(group_count - 1, rows.cols());
  Projection projection{rows.colwise().mean(), MatrixXd(within.axes * between.axes).leftCols(count),
                        between.variances.head(count)};
  FixSigns(projection.axes);
  return projection;
}

}  // namespace sapwood::morphometrics
