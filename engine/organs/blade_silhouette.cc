// Traces a picture of a leaf into triangles, by marching squares.
#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/str_cat.h"
#include "engine/organs/flat_blade.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

constexpr int kMaxSide = 4096;

// Which pixels show the leaf, within the smallest rectangle that holds them.
class Mask {
 public:
  explicit Mask(const Image& image) : image_(image) {
    size_t clear = 0;
    for (size_t i = 3; i < image.bytes.size(); i += 4) clear += image.bytes[i] < 128 ? 1 : 0;
    transparent_ = clear > 0;
    // The middle one of three corners, in case the leaf reaches into another.
    const Vec3 a = image.Get(0, 0);
    const Vec3 b = image.Get(image.width - 1, 0);
    const Vec3 c = image.Get(0, image.height - 1);
    background_ = Max(Min(a, b), Min(Max(a, b), c));
    size_t count = 0;
    for (int y = 0; y < image.height; ++y) {
      for (int x = 0; x < image.width; ++x) {
        if (!Covers(x, y)) continue;
        bounds_.Add(Vec3{1.F * x, 1.F * y, 0});
        bounds_.Add(Vec3{x + 1.F, y + 1.F, 0});
        const Vec3 color = image.Get(x, y);
        colored_ = colored_ || fabsf(color.x - color.y) + fabsf(color.y - color.z) > 0.1F;
        ++count;
      }
    }
    coverage_ = count > 0 ? count / (bounds_.size().x * bounds_.size().y) : 0;
  }

  float coverage() const { return coverage_; }
  float aspect() const { return bounds_.size().x / bounds_.size().y; }
  bool has_colors() const { return transparent_ && colored_; }

  // `at` is a place on the flat blade.
  bool Contains(Vec2 at) const {
    const Vec2 pixel = Pixel(at);
    return pixel.x >= 0 && pixel.y >= 0 && pixel.x < image_.width && pixel.y < image_.height &&
           Covers(static_cast<int>(pixel.x), static_cast<int>(pixel.y));
  }

  // The rectangle, with the leaf's mean colour in place of the background.
  Image Picture(int side) const {
    Image picture(side, side);
    std::vector<std::pair<int, int>> outside;
    Vec3 sum;
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        const Vec2 at = {1 - (y + 0.5F) / side, (0.5F - (x + 0.5F) / side) * aspect()};
        if (!Contains(at)) {
          outside.emplace_back(x, y);
          continue;
        }
        const Vec3 color = image_.Get(static_cast<int>(Pixel(at).x), static_cast<int>(Pixel(at).y));
        picture.Set(x, y, color);
        sum += color;
      }
    }
    const Vec3 mean = sum / Max(side * side - static_cast<float>(outside.size()), 1);
    for (const auto& [x, y] : outside) picture.Set(x, y, mean);
    return picture;
  }

 private:
  Vec2 Pixel(Vec2 at) const {
    const float length = bounds_.size().y;
    return {bounds_.center().x - at.y * length, bounds_.high.y - at.x * length};
  }

  bool Covers(int x, int y) const {
    return transparent_ ? image_.at(x, y)[3] >= 128 : Length(image_.Get(x, y) - background_) > 0.3F;
  }

  const Image& image_;
  bool transparent_ = false;
  bool colored_ = false;
  Vec3 background_;
  Box bounds_;
  float coverage_ = 0;
};

class Tracer {
 public:
  Tracer(const Mask& mask, int rows, int columns, FlatBlade& blade)
      : mask_(mask), rows_(rows), columns_(columns), blade_(blade) {}

  void TraceCell(int row, int column) {
    const Corner corners[] = {
        {row, column}, {row + 1, column}, {row + 1, column + 1}, {row, column + 1}};
    std::vector<uint32_t> polygon;
    for (int i = 0; i < 4; ++i) {
      const Corner here = corners[i];
      const Corner next = corners[(i + 1) % 4];
      if (Inside(here)) polygon.push_back(Vertex(here, here));
      if (Inside(here) && !Inside(next)) polygon.push_back(Vertex(here, next));
      if (!Inside(here) && Inside(next)) polygon.push_back(Vertex(next, here));
    }
    for (size_t i = 2; i < polygon.size(); ++i) {
      blade_.indices.insert(blade_.indices.end(), {polygon[0], polygon[i - 1], polygon[i]});
    }
  }

 private:
  using Corner = std::pair<int, int>;

  // The grid reaches just past the rectangle, so that its rim is outside the leaf.
  Vec2 Place(Corner corner) const {
    return {Lerp(-0.002F, 1.002F, static_cast<float>(corner.first) / rows_),
            Lerp(-0.502F, 0.502F, static_cast<float>(corner.second) / columns_) * mask_.aspect()};
  }
  bool Inside(Corner corner) const { return mask_.Contains(Place(corner)); }

  // Where the margin crosses the edge from a corner inside to one outside.
  uint32_t Vertex(Corner inside, Corner outside) {
    const auto [entry, added] = vertices_.try_emplace({inside, outside}, blade_.points.size());
    if (!added) return entry->second;
    Vec2 in = Place(inside);
    Vec2 out = Place(outside);
    for (int i = 0; i < 10; ++i) {
      const Vec2 middle = {(in.x + out.x) / 2, (in.y + out.y) / 2};
      (mask_.Contains(middle) ? in : out) = middle;
    }
    blade_.points.push_back({in, fabsf(in.y) * 2 / mask_.aspect(), in.x});
    return entry->second;
  }

  const Mask& mask_;
  int rows_;
  int columns_;
  FlatBlade& blade_;
  std::map<std::pair<Corner, Corner>, uint32_t> vertices_;
};

absl::Status Refuse(absl::string_view reason) {
  return absl::InvalidArgumentError(absl::StrCat("blade.silhouette_png: ", reason));
}

}  // namespace

absl::StatusOr<FlatBlade> TraceBlade(const v1::BladeShape& shape, float triangles) {
  const absl::StatusOr<Image> image = DecodePng(shape.silhouette_png(), kMaxSide);
  if (!image.ok()) return Refuse(image.status().message());
  const Mask mask(*image);
  if (mask.coverage() == 0)
    return Refuse("the image is blank; it needs a leaf on a transparent or plain background");

  FlatBlade blade{.low = {0, -mask.aspect() / 2}, .high = {1, mask.aspect() / 2}};
  const float cells = triangles / 2 / mask.coverage();
  // A grid too coarse to catch a thin shape is refined until it does.
  for (int rows = RoundedWithin(sqrtf(cells / mask.aspect()), 6, 120);
       blade.indices.empty() && rows <= 240; rows += rows / 2) {
    const int columns = 2 * RoundedWithin(rows * mask.aspect() / 2, 2, 60);
    Tracer tracer(mask, rows, columns, blade);
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) tracer.TraceCell(row, column);
    }
  }
  if (blade.indices.empty()) return Refuse("the shape is too thin or scattered to trace");

  if (mask.has_colors()) {
    blade.picture = mask.Picture(384);
  } else {
    v1::BladeShape plain = shape;
    plain.set_width(mask.aspect());
    blade.veins = OutlineBlade(plain, 0).veins;
  }
  return blade;
}

}  // namespace sapwood
