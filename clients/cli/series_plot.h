#pragma once

#include <string>

#include "sapwood/v1/service.pb.h"

namespace sapwood::cli {

// An SVG with a panel for each column that has values, against days and over bands that show the
// stage. `series` has a row at least.
std::string PlotSeries(const v1::Series& series);

}  // namespace sapwood::cli
