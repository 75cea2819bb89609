#include "engine/environment/canopy.h"

#include <bit>

#include "engine/core/dispatch.h"
#include "engine/core/random.h"

namespace sapwood {
namespace {

constexpr int kSkyDirections = 16;
constexpr int kDirections = kSkyDirections + kSunMoments;
// Sweeps run together, up to this many patches in all.
constexpr size_t kPatchesAtOnce = 1 << 19;
constexpr float kMostColumnsAcross = 1 << 22;
// A ray to an obstacle starts this far out, so that a leaf lying on one is not under it.
constexpr float kRayStart = 0.003F;

struct Ray {
  Vec3 direction;
  // It stands for the sky this far around, in radians, and between these sines of elevation.
  float turn, low, high;
  float weight;  // Its light across the rays, where the whole sky gives 1 on level ground.
};

// Three rings, by Gauss's rule in the sine of the elevation; then the sun.
std::array<Ray, kDirections> RaysOf(const Sky& sky) {
  struct Ring {
    float height, weight;
    int count;
  };
  std::array<Ray, kDirections> rays{};
  int index = 0;
  float high = 1;
  for (const Ring ring :
       {Ring{0.887298F, 5.F / 9, 5}, {0.5F, 8.F / 9, 7}, {0.112702F, 5.F / 9, 4}}) {
    const float out = sqrtf(1 - ring.height * ring.height);
    for (int i = 0; i < ring.count; ++i) {
      const float angle = 2 * kPi * (i + 0.37F) / ring.count;
      rays[index++] = {{out * cosf(angle), out * sinf(angle), ring.height},
                       kPi / ring.count,
                       Max(high - ring.weight / 2, 0),
                       high,
                       ring.weight / ring.count};
    }
    high -= ring.weight / 2;
  }
  for (const Sky::Moment& moment : sky.moments) rays[index++] = {.direction = moment.sun};
  return rays;
}

// The patches from the top down, with their levels numbered from the finest.
struct Stack {
  explicit Stack(std::span<const Patch> given) : patches(given.size()), source(given.size()) {
    int coarsest = INT32_MIN;
    for (const Patch& patch : given) {
      bounds.Add(patch.center);
      coarsest = std::max(coarsest, patch.level);
    }
    const int too_fine = std::ilogb(Max(Length(bounds.size()), 1) / kMostColumnsAcross);
    coarsest = std::max(coarsest, too_fine + 1);
    const int finest = std::max(coarsest - kMostCanopyLevels + 1, too_fine + 1);
    const auto rank = [finest](const Patch& patch) { return std::max(patch.level - finest, 0); };

    const size_t layers = std::clamp<size_t>(given.size(), 64, 1 << 14);
    const float per_metre = (layers - 1) / Max(bounds.size().z, 1e-6F);
    const auto layer = [&](const Patch& patch) {
      return std::min(layers - 1,
                      static_cast<size_t>((bounds.high.z - patch.center.z) * per_metre));
    };
    std::vector<uint32_t> starts(layers + 1);
    std::array<size_t, kMostCanopyLevels> counts{};
    for (const Patch& patch : given) {
      ++starts[layer(patch) + 1];
      ++counts[rank(patch)];
    }
    for (size_t i = 0; i < layers; ++i) starts[i + 1] += starts[i];
    std::array<int32_t, kMostCanopyLevels> numbers{};
    for (int i = 0; i < kMostCanopyLevels; ++i) {
      if (counts[i] == 0) continue;
      numbers[i] = static_cast<int32_t>(levels.size());
      levels.push_back({finest + i, counts[i] + (levels.empty() ? 0 : levels.back().visitors)});
    }
    for (size_t i = 0; i < given.size(); ++i) {
      const uint32_t place = starts[layer(given[i])]++;
      patches[place] = given[i];
      patches[place].level = numbers[rank(given[i])];
      source[place] = i;
    }
  }

  struct Level {
    int exponent;
    size_t visitors;  // Patches of this level and finer ones.
  };

  Mirrored<Patch> patches;
  std::vector<uint32_t> source;
  std::vector<Level> levels;
  Box bounds;
};

// In the open, columns are square and cover the scene. Returns the cross-section of the finest.
float AimInOpen(const Stack& stack, CanopySweep& sweep) {
  const float width = std::ldexp(1.F, stack.levels.front().exponent);
  const Vec3 across = Normalized(Cross(UnitZ(), sweep.direction), UnitX());
  sweep.axis_u = across / width;
  sweep.axis_v = Cross(sweep.direction, across) / width;
  const auto span = [&stack](Vec3 axis) {
    return Dot(Max(axis, axis * -1), stack.bounds.size()) + 1;
  };
  sweep.count_u = static_cast<int32_t>(span(sweep.axis_u)) + 1;
  sweep.count_v = static_cast<int32_t>(span(sweep.axis_v)) + 1;
  sweep.origin =
      stack.bounds.center() -
      (sweep.axis_u * sweep.count_u + sweep.axis_v * sweep.count_v) * (width * width / 2);
  return width * width;
}

// In a plot, their feet tile the ground, and are drawn out to keep the cross-section.
float AimInPlot(const Stack& stack, const Plot& plot, CanopySweep& sweep) {
  const Vec3 d = sweep.direction;
  const int shift = stack.levels.back().exponent - stack.levels.front().exponent;
  const float width = std::ldexp(1.F, stack.levels.back().exponent);
  const float stretch_x = powf(d.z, -d.x * d.x / Max(d.x * d.x + d.y * d.y, 1e-9F));
  const auto count = [shift](float columns) {
    return static_cast<int32_t>(Clamp(roundf(columns), 1, std::ldexp(kMostColumnsAcross, -shift)))
           << shift;
  };
  sweep.count_u = count(plot.size_x / (width * stretch_x));
  sweep.count_v = count(plot.area() * d.z / (width * width) / (sweep.count_u >> shift));
  sweep.origin = plot.center;
  sweep.axis_u = Vec3{1, 0, -d.x / d.z} * (sweep.count_u / plot.size_x);
  sweep.axis_v = Vec3{0, 1, -d.y / d.z} * (sweep.count_v / plot.size_y);
  sweep.wraps = true;
  return plot.area() * d.z / sweep.count_u / sweep.count_v;
}

// The entries that the sweeps of a batch take in each array.
struct Room {
  size_t columns = 0;
  size_t keys = 0;
};

CanopySweep PlanSweep(const Stack& stack, const std::optional<Plot>& plot, int index,
                      Vec3 direction, Room& room) {
  CanopySweep sweep{.direction = direction, .bit = 1U << index};
  const float area = plot ? AimInPlot(stack, *plot, sweep) : AimInOpen(stack, sweep);
  for (const Stack::Level& from : stack.levels) {
    CanopyLevel& level = sweep.levels[sweep.level_count++];
    level.shift = from.exponent - stack.levels.front().exponent;
    level.per_area = 1 / std::ldexp(area, 2 * level.shift);
    const size_t stride = ((sweep.count_u - 1) >> level.shift) + 1;
    const size_t all = stride * (((sweep.count_v - 1) >> level.shift) + 1);
    const bool dense = all <= 6 * from.visitors;
    level.stride = dense ? stride : 0;
    level.count = dense ? all : std::bit_ceil(2 * from.visitors);
    level.first = std::exchange(room.columns, room.columns + level.count);
    level.first_key = std::exchange(room.keys, room.keys + (dense ? 0 : level.count));
  }
  return sweep;
}

// Each patch tries its own direction in a ray's part of the sky, so that the edge of a roof is not
// felt in steps.
Vec3 Within(const Ray& ray, Random random) {
  if (ray.turn == 0) return ray.direction;
  const float height = sqrtf(random.For(0).Uniform(ray.low * ray.low, ray.high * ray.high));
  const Vec3 heading = Normalized(Vec3{ray.direction.x, ray.direction.y, 0});
  return AxisAngle(UnitZ(), random.For(1).Uniform(-ray.turn, ray.turn)) * heading *
             sqrtf(1 - height * height) +
         UnitZ() * height;
}

void HideBehind(const Obstacles& obstacles, std::span<const Ray> rays, std::span<Patch> patches) {
  ParallelRanges(patches.size(), 256, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      Patch& patch = patches[row];
      for (size_t i = 0; i < rays.size(); ++i) {
        const Vec3 direction = Within(rays[i], Random(row).For(i));
        if (obstacles.Cast(patch.center + direction * kRayStart, direction, INFINITY))
          patch.hidden |= 1U << i;
      }
    }
  });
}

}  // namespace

CanopyLight TraceCanopy(std::span<const Patch> patches, const Sky& sky,
                        const std::optional<Plot>& plot, const Obstacles& obstacles) {
  const size_t count = patches.size();
  CanopyLight light{std::vector<Catch>(count), {}};
  if (count == 0) return light;
  Stack stack(patches);
  const std::array<Ray, kDirections> rays = RaysOf(sky);
  if (!obstacles.list().empty()) HideBehind(obstacles, rays, stack.patches);
  const Patch* stacked = stack.patches.Send();

  const int batch = std::clamp<size_t>(kPatchesAtOnce / count, 2, kDirections);
  Scratch<int32_t> u;
  Scratch<int32_t> v;
  Scratch<CanopyColumn> columns;
  Scratch<uint64_t> keys;
  Mirrored<float> lit(batch * count);
  Mirrored<float> from_sky(count);
  Mirrored<float> shadow(batch);
  u.Reserve(lit.size());
  v.Reserve(lit.size());
  from_sky.Send();
  for (int first = 0; first < kDirections; first += batch) {
    const int end = std::min(first + batch, kDirections);
    Mirrored<CanopySweep> sweeps;
    Room room;
    for (int i = first; i < end; ++i)
      sweeps.push_back(PlanSweep(stack, plot, i, rays[i].direction, room));
    const CanopySweep* planned = sweeps.Send();
    std::vector<AimPatchesKernel> aims;
    std::vector<GatherSkyKernel> gathers;
    for (size_t i = 0; i < sweeps.size(); ++i) {
      float* row = lit.Place() + i * count;
      aims.push_back({stacked, planned + i, u.data() + i * count, v.data() + i * count, row});
      if (first + i < kSkyDirections)
        gathers.push_back({row, rays[first + i].weight, from_sky.Place()});
    }
    DispatchInTurn(count, aims, 512);
    Dispatch(
        sweeps.size(),
        SweepCanopyKernel{stacked, count, planned, u.data(), v.data(), columns.Zeroed(room.columns),
                          keys.Zeroed(room.keys), lit.Place(), shadow.Place()},
        count < 300 ? kDirections : 1);
    DispatchInTurn(count, gathers, 4096);
    shadow.Fetch();
    if (end > kSkyDirections) lit.Fetch();
    for (int i = first; i < end; ++i) {
      light.shadow.sky += rays[i].weight * shadow[i - first];
      if (i < kSkyDirections) continue;
      light.shadow.sun[i - kSkyDirections] = shadow[i - first];
      for (size_t row = 0; row < count; ++row)
        light.patches[stack.source[row]].sun[i - kSkyDirections] = lit[(i - first) * count + row];
    }
  }
  from_sky.Fetch();
  for (size_t row = 0; row < count; ++row) light.patches[stack.source[row]].sky = from_sky[row];
  return light;
}

}  // namespace sapwood
