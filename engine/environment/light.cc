#include "engine/environment/light.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "engine/core/dispatch.h"
#include "engine/environment/shadow_kernels.h"
#include "sapwood/v1/tree.pb.h"

namespace sapwood {
namespace {

constexpr int64_t kMaxVoxels = 32'000'000;
// The edge of a cell of far shade, in metres.
constexpr float kCell = 1.5F;
// Leaves that face every way show a ray half their area.
constexpr float kExtinction = 0.5F;

uint64_t CellKey(Vec3 point) {
  const auto axis = [](float metres) {
    return static_cast<int64_t>(floorf(metres / kCell)) & ((1 << 21) - 1);
  };
  return axis(point.x) << 42 | axis(point.y) << 21 | axis(point.z);
}

// The zenith and two rings, which stand for equal shares of an overcast sky's light.
const std::array<Vec3, 13>& SkyDirections() {
  static const std::array<Vec3, 13> directions = [] {
    std::array<Vec3, 13> all{UnitZ()};
    for (int i = 0; i < 12; ++i) {
      const float zenith = Radians(i % 2 == 0 ? 32 : 58);
      all[i + 1] = {sinf(zenith) * cosf(kPi * i / 6), sinf(zenith) * sinf(kPi * i / 6),
                    cosf(zenith)};
    }
    return all;
  }();
  return directions;
}

bool Overlap(const Box& a, const Box& b) {
  return Min(a.low, b.high) == a.low && Min(b.low, a.high) == b.low;
}

// Grids have a border as wide as the shadow, so a row that wraps into the next only soils the
// border.
std::vector<float> CastShadows(const LightSettings& settings, const std::vector<float>& casters,
                               int size_x, int size_y, int border) {
  const auto layer = static_cast<size_t>(size_x) * size_y;
  const size_t margin = static_cast<size_t>(border) * (size_x + 1);
  const float fade = powf(settings.fading, -10 * settings.voxel_size);
  std::vector<float> shadow(casters.size());
  std::vector<float> along_x = casters;
  Mirror<float> mirrors[3];
  const float* from = mirrors[0].Send(casters) + margin;
  float* between = mirrors[1].Send(along_x) + margin;
  float* to = mirrors[2].Send(shadow) + margin;
  int spread = 0;
  for (int depth = 0; depth <= settings.depth; ++depth) {
    const int width = depth == 0 ? 0 : static_cast<int>(powf(depth, settings.width) + 1e-4F);
    while (spread < width) {
      ++spread;
      Dispatch(casters.size() - 2 * margin,
               SpreadShadowKernel{from, between, spread, powf(fade, spread)}, 1 << 16);
    }
    std::vector<SpreadShadowKernel> along_y;
    for (int dy = 0; dy <= width; ++dy) {
      along_y.push_back({between + depth * layer, to, static_cast<ptrdiff_t>(dy) * size_x,
                         settings.intensity * powf(fade, depth + dy) * (dy == 0 ? 0.5F : 1)});
    }
    DispatchInTurn(casters.size() - depth * layer - 2 * margin, along_y, 1 << 12);
  }
  mirrors[2].Fetch(shadow);
  return shadow;
}

}  // namespace

LightSettings::LightSettings(const v1::Light& light)
    : voxel_size(light.voxel_size_m()),
      depth(light.depth()),
      width(light.width()),
      intensity(light.intensity()),
      fading(light.fading()) {}

Crown::Crown(std::vector<ShadeSource> sources) : sources_(std::move(sources)) {
  for (const ShadeSource& source : sources_) bounds_.Add(source.position);
}

size_t LocalLight::Index(Vec3 point) const {
  const Vec3 voxel = (point - corner_) / voxel_size_;
  return (static_cast<size_t>(voxel.z) * size_y_ + static_cast<size_t>(voxel.y)) * size_x_ +
         static_cast<size_t>(voxel.x);
}

Vec3 LocalLight::Direction(Vec3 point) const {
  const float* center = &shadow_[Index(point)];
  Vec3 sum;
  // Each of the 26 neighbours is taken with the one opposite, so that even light sums to exactly 0.
#pragma GCC unroll 13
  for (int i = 0; i < 13; ++i) {
    const int x = i % 3 - 1;
    const int y = i / 3 % 3 - 1;
    const int z = i / 9 - 1;
    const ptrdiff_t offset = (static_cast<ptrdiff_t>(z) * size_y_ + y) * size_x_ + x;
    const float brighter = Min(center[-offset], 1) - Min(center[offset], 1);
    sum += Vec3{static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)} *
           (brighter * (1 / sqrtf(x * x + y * y + z * z)));
  }
  return Normalized(Normalized(sum) + SkyAt(point).lean * 3);
}

LocalLight::Sky LocalLight::SkyAt(Vec3 point) const {
  if (skies_.empty()) return {};
  const auto found = skies_.find(CellKey(point));
  return found == skies_.end() ? Sky{} : found->second;
}

LightField::LightField(const LightSettings& settings, std::vector<Crown> crowns,
                       const Obstacles& obstacles)
    : settings_(settings), crowns_(std::move(crowns)), obstacles_(obstacles) {
  for (uint32_t plant = 0; plant < crowns_.size() && crowns_.size() > 1; ++plant) {
    top_ = Max(top_, crowns_[plant].bounds().high.z);
    for (const ShadeSource& source : crowns_[plant].sources()) {
      Cell& cell = cells_[CellKey(source.position)];
      if (cell.empty() || cell.back().first != plant) cell.emplace_back(plant, 0);
      cell.back().second += source.weight;
    }
  }
}

float LightField::Transmitted(size_t plant, Vec3 point, Vec3 direction) const {
  if (obstacles_.Cast(point, direction, INFINITY)) return 0;
  float weight = 0;
  for (Vec3 at = point + direction * kCell; at.z < top_ + kCell && at.z < point.z + 200;
       at += direction * kCell) {
    const auto cell = cells_.find(CellKey(at));
    if (cell == cells_.end()) continue;
    for (const auto& [owner, share] : cell->second) weight += owner == plant ? 0 : share;
  }
  return expf(-kExtinction * weight * kLeafAreaPerNode / (kCell * kCell));
}

LocalLight::Sky LightField::TraceSky(size_t plant, Vec3 point) const {
  float closed = 0;
  Vec3 lean;
  for (const Vec3 direction : SkyDirections()) {
    const float lost = (1 - Transmitted(plant, point, direction)) / SkyDirections().size();
    closed += lost;
    lean -= Vec3{direction.x, direction.y, 0} * lost;
  }
  return {Max(0, 1 - closed), lean};
}

absl::StatusOr<LocalLight> LightField::Around(size_t plant, std::span<const Vec3> points) const {
  Box bounds;
  for (const Vec3 point : points) bounds.Add(point);
  const float voxel = settings_.voxel_size;
  const int border = static_cast<int>(powf(settings_.depth, settings_.width) + 1e-4F);
  const Vec3 low = bounds.low / voxel - Vec3{border + 2.0F, border + 2.0F, 2};
  const Vec3 corner{floorf(low.x), floorf(low.y), floorf(low.z)};
  const Vec3 size =
      bounds.high / voxel - corner + Vec3{border + 3.0F, border + 3.0F, settings_.depth + 3.0F};
  if (!(size.x * size.y * size.z <= kMaxVoxels)) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "a tree's light would take more than ", kMaxVoxels, " voxels; raise light.voxel_size_m"));
  }
  LocalLight light(voxel);
  for (size_t i = 0; i < points.size() && !(cells_.empty() && obstacles_.list().empty()); ++i) {
    const auto [entry, added] = light.skies_.try_emplace(CellKey(points[i]));
    if (added) entry->second = TraceSky(plant, points[i]);
  }
  light.corner_ = corner * voxel;
  light.size_x_ = static_cast<int>(size.x);
  light.size_y_ = static_cast<int>(size.y);
  light.size_z_ = static_cast<int>(size.z);

  std::vector<float> casters(static_cast<size_t>(light.size_x_) * light.size_y_ * light.size_z_);
  const Box inside{light.corner_, light.corner_ + Vec3{light.size_x_ - 0.1F, light.size_y_ - 0.1F,
                                                       light.size_z_ - 0.1F} *
                                                      voxel};
  for (const Crown& crown : crowns_) {
    if (crown.bounds().empty() || !Overlap(crown.bounds(), inside)) continue;
    for (const ShadeSource& source : crown.sources()) {
      if (Overlap({source.position, source.position}, inside))
        casters[light.Index(source.position)] += source.weight;
    }
  }
  light.shadow_ = CastShadows(settings_, casters, light.size_x_, light.size_y_, border);
  return light;
}

}  // namespace sapwood
