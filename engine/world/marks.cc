// Paint and emitters as meshes, for those who watch a world and author it.
#include <map>

#include "engine/environment/shapes.h"
#include "engine/world/world_state.h"

namespace sapwood {
namespace {

constexpr int kSides = 12;

// A fan from `apex` to a circle.
void AddFan(Vec3 apex, Vec3 center, Vec3 normal, float radius, TriangleMesh& mesh) {
  const auto first = static_cast<uint32_t>(mesh.vertices.size());
  const Quat frame = RotationBetween(UnitZ(), normal);
  mesh.vertices.push_back(apex);
  for (uint32_t i = 0; i < kSides; ++i) {
    const float angle = 2 * kPi * i / kSides;
    mesh.vertices.push_back(center + frame * Vec3{cosf(angle), sinf(angle), 0} * radius);
    mesh.indices.insert(mesh.indices.end(), {first, first + 1 + i, first + 1 + (i + 1) % kSides});
  }
}

}  // namespace

std::vector<ObstacleView> World::Marks() const {
  std::map<std::string, TriangleMesh> by_color;
  for (const Dab& dab : state_->guidance.paint) {
    const Contact near =
        state_->obstacles.Nearest(dab.center, dab.radius).value_or(Contact{0, UnitZ()});
    const Vec3 center =
        dab.center + near.normal * ((dab.strength < 0 ? 0.003F : 0.002F) - near.distance);
    AddFan(center, center, near.normal, dab.radius,
           by_color[dab.strength < 0 ? "#d9705c" : "#e3c75a"]);
  }
  for (int i = 0; state_->wind && i < state_->wind->emitters_size(); ++i) {
    const v1::Emitter& emitter = state_->wind->emitters(i);
    const Vec3 heading = Normalized(ToVec3(emitter.velocity()));
    const float size = 0.15F * emitter.radius_m();
    AddFan(ToVec3(emitter.position()) + heading * (3 * size), ToVec3(emitter.position()), heading,
           size, by_color["#6aa9d8"]);
  }
  std::vector<ObstacleView> marks;
  marks.reserve(by_color.size());
  for (auto& [color, mesh] : by_color)
    marks.push_back({0, color, std::make_shared<const TriangleMesh>(std::move(mesh))});
  return marks;
}

}  // namespace sapwood
