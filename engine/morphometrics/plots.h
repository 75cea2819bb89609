#pragma once

#include <string>

#include "sapwood/v1/morphometrics.pb.h"

namespace sapwood::morphometrics {

// An SVG page: principal components, canonical variates if there are any, and each group's mean
// shape.
std::string PlotAnalysis(const v1::ShapeAnalysis& analysis);

}  // namespace sapwood::morphometrics
