// An organ from the user's own triangles.
#include "absl/strings/str_cat.h"
#include "engine/organs/organ_form.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

constexpr int kMaxTriangles = 20'000;

template <typename... Parts>
absl::Status Refuse(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat("mesh.triangles", parts...));
}

absl::Status CheckCounts(const v1::Triangles& mesh) {
  if (mesh.vertices_size() % 3 != 0) {
    return Refuse(".vertices has ", mesh.vertices_size(), " numbers; it needs three a vertex");
  }
  if (mesh.indices().empty() || mesh.indices_size() % 3 != 0) {
    return Refuse(".indices has ", mesh.indices_size(), " numbers; it needs three a triangle");
  }
  if (mesh.indices_size() / 3 > kMaxTriangles) {
    return Refuse(" has ", mesh.indices_size() / 3, " triangles; at most ", kMaxTriangles,
                  " are allowed");
  }
  for (const uint32_t index : mesh.indices()) {
    if (index >= static_cast<uint32_t>(mesh.vertices_size() / 3)) {
      return Refuse(".indices holds ", index, ", but there are ", mesh.vertices_size() / 3,
                    " vertices, counted from 0");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Surface> ReadSurface(const v1::Triangles& mesh) {
  RETURN_IF_ERROR(CheckCounts(mesh));
  Surface surface;
  std::vector<int> used(mesh.vertices_size() / 3, -1);
  for (const int index : mesh.indices()) {
    if (used[index] < 0) {
      used[index] = surface.AddVertex(
          {mesh.vertices(3 * index), mesh.vertices(3 * index + 1), mesh.vertices(3 * index + 2)},
          BodyUv(0.5F, 0.5F));
    }
    surface.indices.push_back(used[index]);
  }
  const Box bounds = surface.Bounds();
  if (!(bounds.high.x > 1e-9F && bounds.high.x * 100 > Length(bounds.size()) &&
        bounds.high.x * 100 > Length(bounds.center()))) {
    return Refuse(" reaches x = ", bounds.high.x, "; an organ must run from the origin along +x");
  }
  for (Vec3& position : surface.positions) position = position / bounds.high.x;
  if (surface.Area() <= 0) return Refuse(" has no area");
  surface.ComputeNormals();
  return surface;
}

class Custom : public OrganForm {
 public:
  Custom(const v1::CustomShape& shape, Surface surface)
      : surface_(std::move(surface)),
        color_(ParseColor(shape.color())),
        young_(ParseColor(shape.young_color(), color_)),
        old_(ParseColor(shape.old_color(), color_)) {}

  int Stage(float maturity, uint32_t /*variety*/) const override { return LeafStage(maturity, 0); }
  Surface Build(Random /*variant*/, int /*stage*/) const override { return surface_; }

  Textures Paint(Tile /*tile*/) const override {
    const auto color = [this](int stage, auto... /*place*/) {
      return Lerp(Lerp(color_, young_, LeafYouth(stage)), old_, LeafAge(stage));
    };
    return {.color = Tile{16}.Paint(color, color)};
  }

 private:
  Surface surface_;
  Vec3 color_, young_, old_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<OrganForm>> MakeCustom(const v1::CustomShape& shape) {
  ASSIGN_OR_RETURN(Surface surface, ReadSurface(shape.triangles()));
  return std::make_unique<Custom>(shape, std::move(surface));
}

}  // namespace sapwood
