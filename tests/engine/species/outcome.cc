#include "tests/engine/species/outcome.h"

#include "engine/geometry/bake.h"
#include "sapwood/v1/plant.pb.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood::testing {
namespace {

class Digest {
 public:
  template <typename List>
  void Add(const List& list) {
    const std::string_view bytes(reinterpret_cast<const char*>(list.data()),
                                 list.size() * sizeof(*list.data()));
    value_ = value_ * 1'000'003 + std::hash<std::string_view>()(bytes);
  }
  size_t value() const { return value_; }

 private:
  size_t value_ = 0;
};

void AddLooks(const SceneView& view, Digest& digest) {
  absl::StatusOr<Model> model = BuildModel(view, {});
  if (!model.ok()) return;
  model->Paint(Tile{32});
  const Baker baker(*model);
  for (const Piece& piece : CutIntoPieces(*model)) {
    const Mesh mesh = baker.Bake(piece);
    digest.Add(std::span(mesh.positions).first(piece.vertices));
    digest.Add(baker.VertexColors(mesh));
    const Material& material = model->materials[piece.batch->material];
    const Vec3 underside = material.underside.value_or(Vec3{});
    digest.Add(std::array{material.roughness, material.translucency, underside.x, underside.y,
                          underside.z});
    digest.Add(material.textures.color.bytes);
    digest.Add(material.textures.normal.bytes);
  }
}

}  // namespace

size_t OutcomeOf(const World& world, bool with_looks) {
  Digest digest;
  const SceneView view = world.View();
  const auto add_column = [&digest](const char* /*name*/, const auto& column) {
    digest.Add(column);
  };
  for (const PlantView& plant : view.plants) {
    Nodes::Columns(plant.graph->nodes, add_column);
    Organs::Columns(plant.graph->organs, add_column);
  }
  for (const ObstacleView& obstacle : view.obstacles) {
    digest.Add(obstacle.color);
    if (obstacle.mesh) digest.Add(obstacle.mesh->vertices);
  }
  digest.Add(world.Measure().SerializeAsString());
  digest.Add(world.Observe().SerializeAsString());
  if (const auto soil = world.ReadSoil({}); soil.ok()) digest.Add(soil->SerializeAsString());
  if (with_looks) AddLooks(view, digest);
  return digest.value();
}

}  // namespace sapwood::testing
