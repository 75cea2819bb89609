#include "engine/render/plot_walk.h"

#include <cmath>

#include "engine/render/folded_plot.h"

namespace sapwood {

PlotWalk::PlotWalk(const Tiling& tiling, const Box& crop, const Ray& ray, float max_distance)
    : tiling_(&tiling), ray_(ray), end_(crop.empty() ? 0 : max_distance) {
  const auto keep_between = [this](float low, float high, float origin, float direction) {
    if (direction == 0) {
      if (origin < low || origin > high) end_ = 0;
      return;
    }
    at_ = Max(at_, ((direction > 0 ? low : high) - origin) / direction);
    end_ = Min(end_, ((direction > 0 ? high : low) - origin) / direction);
  };
  const Vec3 half = tiling.Shift({1, 1}) * (tiling.reach() + 0.5F);
  const Vec3 from = ray.origin - tiling.plot().center;
  keep_between(crop.low.z, crop.high.z, ray.origin.z, ray.direction.z);
  keep_between(-half.x, half.x, from.x, ray.direction.x);
  keep_between(-half.y, half.y, from.y, ray.direction.y);
  if (!done()) cell_ = tiling.CellAt(ray.origin + ray.direction * at_, tiling.reach());
}

Leg PlotWalk::Next() {
  const Plot& plot = tiling_->plot();
  const Vec3 origin = ray_.origin - tiling_->Shift(cell_);
  const Vec3 direction = ray_.direction;
  const auto to_edge = [](float from_center, float size, float along) {
    return along == 0 ? INFINITY : (copysignf(size / 2, along) - from_center) / along;
  };
  const float to_x = to_edge(origin.x - plot.center.x, plot.size_x, direction.x);
  const float to_y = to_edge(origin.y - plot.center.y, plot.size_y, direction.y);
  const float start = Max(at_ - kSeamMetres / 2, 0);
  at_ = Max(at_, Min(to_x, to_y));
  const Leg leg{cell_,
                {origin + direction * start, direction},
                start,
                Min(at_ + kSeamMetres / 2, end_) - start};
  if (to_x < to_y) {
    cell_.x += direction.x > 0 ? 1 : -1;
  } else {
    cell_.y += direction.y > 0 ? 1 : -1;
  }
  --plots_left_;
  return leg;
}

}  // namespace sapwood
