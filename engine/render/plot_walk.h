// Takes a ray across an endless field, one plot at a time.
#pragma once

#include "engine/render/tiling.h"
#include "engine/render/tracer.h"

namespace sapwood {

// The stretch of a ray over one plot, moved to the true plot.
struct Leg {
  Cell cell;
  Ray ray;
  float start = 0;  // How far along the whole ray it begins.
  float length = 0;
};

class PlotWalk {
 public:
  // A ray that has crossed this many plots between the plants' heights meets no more of them.
  static constexpr int kMostPlots = 256;

  PlotWalk() = default;
  // Only the heights of `crop` count. Borrows `tiling`.
  PlotWalk(const Tiling& tiling, const Box& crop, const Ray& ray, float max_distance);

  bool done() const { return !(at_ < end_) || plots_left_ == 0; }
  // Not once it is done. Legs overlap a little.
  Leg Next();

 private:
  const Tiling* tiling_ = nullptr;
  Ray ray_;
  Cell cell_;
  float at_ = 0, end_ = 0;
  int plots_left_ = kMostPlots;
};

}  // namespace sapwood
