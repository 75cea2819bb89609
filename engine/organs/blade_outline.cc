// A blade is a comb of ribs, each from the midrib (or the base, if palmate) to the margin. The mesh
// has a row on each rib, and the side veins follow the same ribs out to the lobes.
#include <algorithm>
#include <cmath>

#include "engine/organs/flat_blade.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

Vec2 Mirrored(Vec2 a, float side) { return {a.x, a.y * side}; }

// The half of the blade on the +y side. `around` runs from 0 at the base to 1 at the tip.
class Ribs {
 public:
  explicit Ribs(const v1::BladeShape& shape)
      : shape_(shape),
        outline_{static_cast<float>(shape.widest_at()), static_cast<float>(shape.base_point()),
                 static_cast<float>(shape.tip_point())} {}

  // Side lobes, and half of the one at the tip.
  float lobe_count() const { return shape_.lobes() + 0.5F; }
  float LobeTip(int lobe) const { return (lobe + 0.5F) / lobe_count(); }

  Vec2 Point(float around, float outward) const {
    return shape_.has_palmate() ? Palmate(around, outward) : Pinnate(around, outward);
  }

 private:
  // 0 at the tip of a lobe, 1 in the gap between two.
  float Gap(float around) const {
    if (shape_.lobes() == 0) return 0;
    const float phase = around * lobe_count();
    const float away = fabsf(2 * (phase - floorf(phase)) - 1);
    return Lerp(away * away * away, powf(away, 0.85F), shape_.lobe_point());
  }

  Vec2 Pinnate(float around, float outward) const {
    const float along = Lerp(outline_.Spaced(around), around, shape_.lobes() > 0 ? 0.6F : 0);
    const float half = shape_.width() / 2;
    const float y =
        outward * half * outline_.Width(along) * (1 - shape_.lobe_depth() * Gap(around));
    // Lobes lean towards the tip, and the base of a heart away from it.
    const float lean = shape_.lobes() > 0 ? Min(0.55F, 0.16F / half) : 0;
    const float sweep = lean * SmoothStep(0, 0.4F, along) * SmoothStep(1, 0.6F, along) -
                        shape_.heart() * powf(Max(1 - along * 1.4F, 0), 2);
    return {along + sweep * y, y};
  }

  Vec2 Palmate(float around, float outward) const {
    const float outermost = Radians(shape_.palmate().spread_deg()) / 2;
    const float per_turn = outermost / (shape_.lobes() > 0 ? 1 - LobeTip(0) : 0.85F);
    const float rest = kPi * 0.97F - outermost;
    float angle = (1 - around) * per_turn;
    // What lies behind the outermost lobe is squeezed, if need be, to stay clear of the stalk.
    if (angle > outermost && per_turn - outermost > rest) {
      angle = outermost + (angle - outermost) * rest / (per_turn - outermost);
    }
    const float reach =
        Lerp(1, shape_.palmate().side_length(), powf(Min(angle / outermost, 1.2F), 1.4F)) *
        (1 - shape_.lobe_depth() * Gap(around)) * Lerp(0.6F, 1, SmoothStep(0, 0.08F, around));
    return {cosf(angle) * reach * outward, sinf(angle) * reach * outward};
  }

  const v1::BladeShape& shape_;
  Outline outline_;
};

struct Layout {
  int rows = 2;
  int columns = 1;  // On each side.
  int teeth = 0;    // On each edge of the margin.
};

Layout ChooseLayout(const v1::BladeShape& shape, float triangles) {
  const bool toothed = shape.teeth() > 0 && triangles >= 40;
  const float quads = triangles / (toothed ? 5 : 4);
  const float slimness = shape.has_palmate() || shape.lobes() > 0 ? 8 : 2.5F / shape.width();
  Layout layout;
  layout.columns = RoundedWithin(sqrtf(quads / slimness), triangles >= 100 ? 2 : 1, 24);
  layout.rows = RoundedWithin(quads / layout.columns + 1, shape.has_palmate() ? 4 : 2, 200);
  // Rows must meet the tip of each lobe and the bottom of each gap.
  const int half_lobes = 2 * static_cast<int>(shape.lobes()) + 1;
  if (shape.lobes() > 0 && 2 * layout.rows >= half_lobes) {
    layout.rows = half_lobes * RoundedWithin(static_cast<float>(layout.rows) / half_lobes, 1, 16);
  }
  if (toothed) layout.teeth = RoundedWithin(static_cast<float>(shape.teeth()) / layout.rows, 1, 8);
  return layout;
}

class HalfMesher {
 public:
  HalfMesher(FlatBlade& blade, float side) : blade_(blade), side_(side) {}

  uint32_t AddPoint(FlatBlade::Point point) {
    point.at.y *= side_;
    blade_.points.push_back(point);
    return blade_.points.size() - 1;
  }

  void AddTriangle(uint32_t a, uint32_t b, uint32_t c) {
    const Vec2 p = blade_.points[a].at;
    const Vec2 q = blade_.points[b].at;
    const Vec2 r = blade_.points[c].at;
    const float area = (q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x);
    if (fabsf(area) < 1e-9F) return;
    blade_.indices.insert(blade_.indices.end(), {a, area > 0 ? b : c, area > 0 ? c : b});
  }

  // Sets teeth that lean towards the tip on the margin from `from` to `to`.
  void AddTeeth(uint32_t from, uint32_t to, int count, float depth) {
    FlatBlade::Point a = blade_.points[from];
    FlatBlade::Point b = blade_.points[to];
    a.at.y *= side_;
    b.at.y *= side_;
    const float length = hypotf(b.at.x - a.at.x, b.at.y - a.at.y);
    if (length < 1e-5F) return;
    const float out = Min(depth, 0.6F * length / count) / length;
    const auto point = [&](float t, float lift) {
      const Vec2 on = Lerp(a.at, b.at, t);
      return AddPoint({{on.x - (b.at.y - a.at.y) * lift, on.y + (b.at.x - a.at.x) * lift},
                       1,
                       Lerp(a.around, b.around, t)});
    };
    for (int i = 0; i < count; ++i) {
      const uint32_t next = i + 1 == count ? to : point((i + 1.F) / count, 0);
      AddTriangle(from, next, point((i + 0.8F) / count, out));
      from = next;
    }
  }

 private:
  FlatBlade& blade_;
  float side_;
};

void AddHalf(const v1::BladeShape& shape, Layout layout, float side, FlatBlade& blade) {
  const Ribs ribs(shape);
  HalfMesher mesher(blade, side);
  const uint32_t first = blade.points.size();
  for (int row = 0; row <= layout.rows; ++row) {
    for (int column = 0; column <= layout.columns; ++column) {
      const float around = static_cast<float>(row) / layout.rows;
      const float outward = static_cast<float>(column) / layout.columns;
      mesher.AddPoint({ribs.Point(around, outward), outward, around});
    }
  }
  for (int row = 0; row < layout.rows; ++row) {
    const uint32_t near = first + row * (layout.columns + 1);
    const uint32_t far = near + layout.columns + 1;
    for (int column = 0; column < layout.columns; ++column) {
      mesher.AddTriangle(near + column, far + column, far + column + 1);
      mesher.AddTriangle(near + column, far + column + 1, near + column + 1);
    }
    if (layout.teeth > 0 && row * 8 >= layout.rows) {
      mesher.AddTeeth(near + layout.columns, far + layout.columns, layout.teeth,
                      shape.tooth_depth());
    }
  }
}

// Merges the points that ribs share, on the midrib and at the ends, and drops unused ones.
void Weld(FlatBlade& blade) {
  std::vector<FlatBlade::Point> kept;
  std::vector<uint32_t> on_midrib;
  std::vector<int> moved(blade.points.size(), -1);
  for (uint32_t& index : blade.indices) {
    if (moved[index] < 0) {
      FlatBlade::Point point = blade.points[index];
      const bool central = fabsf(point.at.y) < 1e-6F;
      const auto twin = std::find_if(on_midrib.begin(), on_midrib.end(), [&](uint32_t other) {
        return central && fabsf(kept[other].at.x - point.at.x) < 1e-6F;
      });
      moved[index] = twin != on_midrib.end() ? *twin : kept.size();
      if (twin == on_midrib.end()) {
        if (central) on_midrib.push_back(kept.size());
        if (central) point.outward = 0;
        kept.push_back(point);
      }
    }
    index = moved[index];
  }
  blade.points = std::move(kept);
}

// A vein that leaves `from` and curves forwards to `to`, starting out towards `via`.
Vein CurvedVein(Vec2 from, Vec2 via, Vec2 to, float width) {
  Vein vein{.width = width};
  for (int i = 0; i <= 5; ++i) {
    const float t = i / 5.F;
    vein.path.push_back(Lerp(Lerp(from, via, t), Lerp(via, to, t), t));
  }
  return vein;
}

void AddPinnateVeins(const v1::BladeShape& shape, float side, FlatBlade& blade) {
  const Ribs ribs(shape);
  const bool to_lobes = shape.lobes() > 0 && shape.lobe_depth() > 0.15;
  const int count = to_lobes ? shape.lobes() : shape.veins();
  for (int i = 0; i < count && shape.veins() > 0; ++i) {
    const float around =
        to_lobes ? ribs.LobeTip(i) : Lerp(0.25F, 0.92F, (i + 0.3F + 0.15F * side) / count);
    const Vec2 end = ribs.Point(around, 0.95F);
    const Vec2 start = {Max(Min(end.x - end.y * 0.95F, ribs.Point(around, 0).x), 0.01F * i), 0};
    const Vec2 via = {Lerp(start.x, end.x, to_lobes ? 0.45F : 0.35F), end.y * 0.65F};
    blade.veins.push_back(CurvedVein(start, Mirrored(via, side), Mirrored(end, side),
                                     shape.midrib_width() * Lerp(0.6F, 0.3F, around)));
  }
}

void AddPalmateVeins(const v1::BladeShape& shape, float side, FlatBlade& blade) {
  const Ribs ribs(shape);
  const int mains = shape.lobes() > 0 ? shape.lobes() : 3;
  const float step = 1 / (mains + 0.5F);
  for (int i = 0; i <= mains; ++i) {
    const float around = (i + 0.5F) * step;
    const Vec2 end = Mirrored(ribs.Point(around, 0.97F), side);
    if (i < mains)
      blade.veins.push_back(CurvedVein({}, Lerp(Vec2{}, end, 0.5F), end, shape.midrib_width()));
    const int forks = shape.veins() / 2 * 2;
    for (int fork = 0; fork < forks; ++fork) {
      const float out = 0.2F + 0.65F * fork / forks;
      const float beside = around + (fork % 2 == 0 ? -0.5F : 0.5F) * step * (1.12F - out);
      if (beside > 1) continue;
      const Vec2 from = Lerp(Vec2{}, end, out);
      const Vec2 to = Mirrored(ribs.Point(beside, 0.93F), side);
      blade.veins.push_back(
          CurvedVein(from, Lerp(from, to, 0.5F), to, shape.midrib_width() * 0.4F));
    }
  }
}

float Area(const FlatBlade& blade) {
  Surface flat{.indices = blade.indices};
  for (const FlatBlade::Point& point : blade.points) {
    flat.positions.push_back({point.at.x, point.at.y, 0});
  }
  return flat.Area();
}

// A coarse mesh cuts corners; widening it keeps the area of the true outline.
void KeepArea(const v1::BladeShape& shape, FlatBlade& blade) {
  FlatBlade fine;
  AddHalf(shape, {.rows = 4 * (2 * static_cast<int>(shape.lobes()) + 1) + 24}, 1, fine);
  const float widening = Clamp(2 * Area(fine) / Area(blade), 0.5F, 2);
  for (FlatBlade::Point& point : blade.points) point.at.y *= widening;
}

}  // namespace

FlatBlade OutlineBlade(const v1::BladeShape& shape, float triangles) {
  FlatBlade blade;
  const Layout layout = ChooseLayout(shape, triangles);
  for (const float side : {1.F, -1.F}) {
    AddHalf(shape, layout, side, blade);
    if (shape.parallel_veins()) continue;
    shape.has_palmate() ? AddPalmateVeins(shape, side, blade) : AddPinnateVeins(shape, side, blade);
  }
  blade.veins.push_back(CurvedVein({}, {0.5F, 0}, {0.99F, 0}, shape.midrib_width()));
  Weld(blade);
  if (layout.rows < 8) KeepArea(shape, blade);
  if (triangles < 3 && blade.points.size() == 5) {
    // A needle: the diamond without its midrib.
    std::erase_if(blade.points, [](const FlatBlade::Point& point) {
      return point.outward == 0 && point.at.x > 0 && point.at.x < 1;
    });
    std::ranges::sort(blade.points, {}, [](const FlatBlade::Point& point) {
      return std::pair(point.at.y, point.at.x);
    });
    blade.indices = {1, 0, 2, 1, 2, 3};
  }
  for (const FlatBlade::Point& point : blade.points) {
    blade.low = {Min(blade.low.x, point.at.x), Min(blade.low.y, point.at.y)};
    blade.high = {Max(blade.high.x, point.at.x), Max(blade.high.y, point.at.y)};
  }
  return blade;
}

}  // namespace sapwood
