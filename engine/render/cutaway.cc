#include "engine/render/cutaway.h"

#include "sapwood/v1/geometry.pb.h"

namespace sapwood {

void AddBank(SceneView& view, const v1::Camera& camera, Vec3 slope) {
  constexpr float kFar = 400;
  const float azimuth = camera.has_position() ? atan2f(camera.position().y() - camera.target().y(),
                                                       camera.position().x() - camera.target().x())
                                              : Radians(camera.azimuth_deg());
  const Quat turn = AxisAngle(UnitZ(), azimuth);
  Box roots;  // With +x towards the camera.
  float top = INFINITY;
  for (const PlantView& plant : view.plants) {
    top = Min(top, plant.graph->origin.z - Dot(slope, plant.graph->origin));
    roots.Add(Inverse(turn) * plant.graph->origin);
    for (size_t row = 0; row < plant.graph->nodes.size(); ++row) {
      if (plant.graph->nodes.kind[row] == PartKind::kRoot)
        roots.Add(Inverse(turn) * plant.graph->nodes.tip(row));
    }
  }
  const float face = roots.low.x - 0.02F;
  // Each corner is an x and a z.
  const auto add = [&](const char* color, Vec2 from, Vec2 to) {
    auto mesh = std::make_shared<TriangleMesh>();
    for (const Vec2 corner : {from, to}) {
      for (const float side : {-kFar, kFar}) {
        const Vec3 level = turn * Vec3{corner.x, roots.center().y + side, corner.y};
        mesh->vertices.push_back(level + UnitZ() * Dot(slope, level));
      }
    }
    mesh->indices = {0, 1, 3, 0, 3, 2};
    view.obstacles.push_back({.id = UINT32_MAX, .color = color, .mesh = std::move(mesh)});
  };
  add("#3a2818", {face, top - kFar}, {face, top});
  add("#54402a", {face, top}, {face - kFar, top});
}

void WidenRoots(const Pinhole& camera, Model& model) {
  constexpr float kLeastRadius = 0.17F;  // Of the thinnest, in pixels.
  // That floor rises by this power of a root's radius, so that main roots still stand out.
  constexpr float kContrast = 0.42F;
  for (Group& group : model.groups) {
    float thinnest = INFINITY;
    for (size_t row = 0; group.graph != nullptr && row < group.graph->nodes.size(); ++row) {
      if (group.graph->nodes.kind[row] == PartKind::kRoot)
        thinnest = Min(thinnest, Max(group.graph->nodes.radius[row], 1e-6F));
    }
    for (Batch& batch : group.batches) {
      if (batch.kind != PartKind::kRoot) continue;
      for (Tube& tube : batch.tubes) {
        for (Ring* ring : {&tube.base, &tube.tip}) {
          const float pixel = Length(ring->center - camera.position) / camera.focal_pixels;
          const float least = kLeastRadius * powf(Clamp(ring->radius / thinnest, 1, 40), kContrast);
          ring->radius = Max(ring->radius, least * pixel);
        }
      }
    }
  }
}

}  // namespace sapwood
