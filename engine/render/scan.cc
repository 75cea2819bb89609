#include "engine/render/scan.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/core/random.h"
#include "engine/environment/shapes.h"
#include "engine/formats/text_writer.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

constexpr size_t kPointBytes = 36;

std::string Header(size_t points) {
  return absl::StrCat(
      "ply\nformat binary_little_endian 1.0\ncomment Sapwood. Metres, z up.\n"
      "comment kind: 1 stem, 2 petiole, 3 peduncle, 4 vein, 5 root, 6 leaf, 7 flower, 8 fruit, "
      "254 obstacle, 255 ground\nelement vertex ",
      points,
      "\nproperty float x\nproperty float y\nproperty float z\n"
      "property float nx\nproperty float ny\nproperty float nz\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\n"
      "property uint plant\nproperty uint part\nproperty uchar kind\nend_header\n");
}

// A scanner's beams from one station: a grid of bearings and elevations, in radians.
struct Sweep {
  Vec3 station;
  float azimuth = 0, elevation = 0, step = 0;
  int64_t columns = 0, rows = 0;

  Ray Beam(int64_t column, int64_t row) const {
    const float around = azimuth + column * step;
    const float up = elevation + row * step;
    return {station, {cosf(around) * cosf(up), sinf(around) * cosf(up), sinf(up)}};
  }
};

// The least sweep that covers `box`.
Sweep SweepOver(const Box& box, Vec3 station, float step) {
  const Vec3 low = box.low - station;
  const Vec3 high = box.high - station;
  const float nearest = hypotf(Clamp(0, low.x, high.x), Clamp(0, low.y, high.y));
  const float farthest = hypotf(Max(-low.x, high.x), Max(-low.y, high.y));
  const float bottom = atan2f(low.z, low.z < 0 ? nearest : farthest);
  const float top = atan2f(high.z, high.z > 0 ? nearest : farthest);
  const float middle = atan2f(low.y + high.y, low.x + high.x);
  float first = nearest > 0 ? 0 : -kPi;
  float last = nearest > 0 ? 0 : kPi - step;
  for (int i = 0; nearest > 0 && i < 4; ++i) {
    const Vec3 corner = box.corner(i) - station;
    const float turn = remainderf(atan2f(corner.y, corner.x) - middle, 2 * kPi);
    first = Min(first, turn);
    last = Max(last, turn);
  }
  return {station,
          middle + first,
          bottom,
          step,
          static_cast<int64_t>((last - first) / step) + 1,
          static_cast<int64_t>((top - bottom) / step) + 1};
}

class Scanner {
 public:
  Scanner(const Stage& stage, const v1::RenderOptions& options, const IsCancelled& is_cancelled)
      : stage_(stage),
        scan_(options.labels().points()),
        random_(options.seed()),
        least_cosine_(cosf(Radians(scan_.max_incidence_deg())) - 1e-6F),
        is_cancelled_(is_cancelled) {
    soil_.Set(0, 0, ParseColor(options.soil().color()));
  }

  absl::Status FromCamera(const Image& picture) {
    return AddRows(picture.height, [&](int y, Random random, std::string& bytes) {
      for (int x = 0; x < picture.width; ++x) {
        const Ray ray = stage_.camera.Through(x + 0.5F, y + 0.5F);
        const std::optional<Sighting> echo = Echo(ray);
        if (!echo) continue;
        const float noise = scan_.noise_m() * echo->distance * echo->distance;
        Append(ray, *echo, noise * random.For(x).Normal(), picture.at(x, y), bytes);
      }
    });
  }

  absl::Status FromStation(const Sweep& sweep) {
    return AddRows(sweep.rows, [&](int row, Random random, std::string& bytes) {
      for (int64_t column = 0; column < sweep.columns; ++column) {
        const Ray ray = sweep.Beam(column, row);
        const std::optional<Sighting> echo = Echo(ray);
        if (!echo) continue;
        Append(ray, *echo, scan_.noise_m() * random.For(column).Normal(), Color(*echo), bytes);
      }
    });
  }

  std::string File() const { return Header(points_.size() / kPointBytes) + points_; }

 private:
  template <typename Trace>
  absl::Status AddRows(size_t count, const Trace& trace) {
    random_ = random_.For(count);
    return InOrder(
        count, is_cancelled_,
        [&](size_t row) {
          std::string bytes;
          trace(static_cast<int>(row), random_.For(row), bytes);
          return bytes;
        },
        [&](size_t /*row*/, const std::string& bytes) {
          points_ += bytes;
          return absl::OkStatus();
        });
  }

  std::optional<Sighting> Echo(const Ray& ray) const {
    const Sighting sighting =
        stage_.Sight(ray, stage_.tracer.Trace(ray, stage_.DistanceToGround(ray)));
    if (sighting.distance > scan_.max_range_m() ||
        -Dot(sighting.normal, ray.direction) < least_cosine_ ||
        (scan_.omit_ground() && sighting.kind == kGroundKind)) {
      return std::nullopt;
    }
    return sighting;
  }

  const uint8_t* Color(const Sighting& echo) const {
    if (echo.kind == kGroundKind) return soil_.at(0, 0);
    return stage_.model.materials[echo.hit.label.material].textures.color.NearestPixel(echo.hit.uv);
  }

  static void Append(const Ray& ray, const Sighting& echo, float error, const uint8_t* color,
                     std::string& bytes) {
    AppendBytes(bytes, ray.origin + ray.direction * (echo.distance + error));
    AppendBytes(bytes, echo.normal);
    bytes.append(color, color + 3);
    AppendBytes(bytes, echo.hit.label.plant_id);
    AppendBytes(bytes, echo.hit.label.part_id);
    AppendBytes(bytes, echo.kind);
  }

  const Stage& stage_;
  const v1::Scan& scan_;
  Random random_;
  float least_cosine_;
  const IsCancelled& is_cancelled_;
  Image soil_{1, 1};
  std::string points_;
};

}  // namespace

absl::StatusOr<std::string> ScanPoints(const Stage& stage, const v1::RenderOptions& options,
                                       const Image& picture, int64_t max_rays,
                                       const IsCancelled& is_cancelled) {
  const v1::Scan& scan = options.labels().points();
  Box plants = SubjectBounds(stage.model, stage.ground);
  const Vec3 margin = plants.size() * 0.03F;
  plants = {plants.low - margin, plants.high + margin};
  std::vector<Sweep> sweeps;
  int64_t rays = 0;
  for (const v1::Vector& station : scan.stations()) {
    sweeps.push_back(SweepOver(plants, ToVec3(station), Radians(scan.step_deg())));
    rays += sweeps.back().columns * sweeps.back().rows;
  }
  if (rays > max_rays) {
    return absl::ResourceExhaustedError(absl::StrCat("labels.points.step_deg is ", scan.step_deg(),
                                                     ", which makes ", rays, " beams; at most ",
                                                     max_rays, " are allowed"));
  }
  Scanner scanner(stage, options, is_cancelled);
  if (sweeps.empty()) RETURN_IF_ERROR(scanner.FromCamera(picture));
  for (const Sweep& sweep : sweeps) RETURN_IF_ERROR(scanner.FromStation(sweep));
  return scanner.File();
}

}  // namespace sapwood
