// Principal components and canonical variates. Each row of a matrix is a specimen.
#pragma once

#include <Eigen/Core>
#include <span>

namespace sapwood::morphometrics {

// A linear map from measurements to scores.
struct Projection {
  Eigen::MatrixXd Scores(const Eigen::MatrixXd& rows) const;

  Eigen::RowVectorXd mean;
  Eigen::MatrixXd axes;       // One a column, with its largest entry positive.
  Eigen::VectorXd variances;  // Along each, the greatest first.
};

// All the components.
Projection PrincipalComponents(const Eigen::MatrixXd& rows);

// The axes that best separate groups numbered from 0. Scores have unit variance within a group, so
// distances between them are Mahalanobis distances.
Projection CanonicalVariates(const Eigen::MatrixXd& rows, std::span<const int> groups,
                             int group_count);

Eigen::MatrixXd GroupMeans(const Eigen::MatrixXd& rows, std::span<const int> groups,
                           int group_count);

}  // namespace sapwood::morphometrics
