#include "server/watch/scene_table.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/escaping.h"
#include "engine/core/executor.h"
#include "server/store/digest.h"

namespace sapwood {
namespace {

template <typename T>
std::string_view BytesOf(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

PackedQuat Pack(Quat q) {
  const auto pack = [](float value) { return static_cast<int16_t>(Clamp(value, -1, 1) * 32767); };
  return {pack(q.x), pack(q.y), pack(q.z), pack(q.w)};
}

// Along a tube each segment ends in the ring with which the next begins, and the rings are carried
// along without twist, whatever phyllotaxis does to the segments' own frames.
std::vector<SegmentRow> SegmentRows(const PlantView& plant, const SpeciesLooks& looks) {
  const Nodes& nodes = plant.graph->nodes;
  std::vector<SegmentRow> rows(nodes.size());
  std::vector<Quat> frames(nodes.size());
  for (size_t i = 0; i < nodes.size(); ++i) {
    const int32_t parent = nodes.parent[i];
    const bool continues = parent != kNoRow && nodes.continues[i] != 0;
    frames[i] = continues
                    ? Normalized(RotationBetween(nodes.direction(parent), nodes.direction(i)) *
                                 frames[parent])
                    : nodes.orientation[i];
    SegmentRow& row = rows[i];
    row.head = looks.SegmentHead(plant, i);
    row.base = nodes.base[i];
    row.tip = nodes.tip(i);
    row.base_radius = row.tip_radius = nodes.radius[i];
    row.base_frame = row.tip_frame = Pack(frames[i]);
    if (continues) {
      rows[parent].tip_radius = row.base_radius;
      rows[parent].tip_frame = row.base_frame;
    }
  }
  return rows;
}

std::vector<OrganRow> OrganRows(const PlantView& plant, const SpeciesLooks& looks) {
  const Organs& organs = plant.graph->organs;
  std::vector<OrganRow> rows;
  rows.reserve(organs.size());
  for (size_t i = 0; i < organs.size(); ++i) {
    rows.push_back({looks.OrganHead(plant, i), organs.position[i], organs.scale[i],
                    Pack(organs.orientation[i]), organs.maturity[i]});
  }
  return rows;
}

std::vector<LookSource> AilingLooks(const PlantTable& table) {
  absl::flat_hash_set<uint32_t> ids;
  const auto note = [&ids](const auto& rows) {
    for (size_t i = 0; i < rows.size(); ++i) {
      if (i == 0 || rows[i].head.look != rows[i - 1].head.look) ids.insert(rows[i].head.look);
    }
  };
  note(table.segments);
  note(table.organs);
  std::vector<LookSource> looks;
  std::ranges::copy_if(table.looks->ailing(), std::back_inserter(looks),
                       [&ids](const LookSource& look) { return ids.contains(look.id()); });
  return looks;
}

// `light` is null, or has an entry for each organ.
std::shared_ptr<const PlantTable> TabulatePlant(const std::shared_ptr<const Plant>& source,
                                                const PlantView& plant,
                                                const std::shared_ptr<const SpeciesLooks>& looks,
                                                const std::vector<float>* light) {
  auto table = std::make_shared<PlantTable>(
      PlantTable{plant.id, source, looks, SegmentRows(plant, *looks), OrganRows(plant, *looks)});
  table->ailing_looks = AilingLooks(*table);
  if (light != nullptr) {
    for (const OrganRow& row : std::exchange(table->organs, {})) {
      const bool leaf = row.head.kind == PartKind::kLeaf;
      table->lit_organs.push_back({row, leaf ? (*light)[table->lit_organs.size()] : 0});
    }
  }
  table->digest = Sha256(BytesOf(table->segments)) +
                  Sha256(light != nullptr ? BytesOf(table->lit_organs) : BytesOf(table->organs));
  return table;
}

bool SameObstacle(const ObstacleView& a, const ObstacleView& b) {
  return a.id == b.id && a.color == b.color &&
         (a.mesh == b.mesh ||
          (a.mesh->vertices == b.mesh->vertices && a.mesh->indices == b.mesh->indices));
}

std::shared_ptr<const ObstacleTable> TabulateObstacles(std::vector<ObstacleView> obstacles) {
  constexpr size_t kMostBytes = sizeof(Vec3) * 3 * 20'000;
  auto table = std::make_shared<ObstacleTable>();
  std::vector<v1::ObstacleMesh>& meshes = table->meshes;
  for (const ObstacleView& obstacle : obstacles) {
    // The posts and wires of a vineyard become a few meshes, not thousands.
    const auto takes_more = [&](const v1::ObstacleMesh& mesh) {
      return mesh.id() == obstacle.id && mesh.color() == obstacle.color &&
             mesh.positions().size() < kMostBytes;
    };
    const std::span<const uint32_t> indices = obstacle.mesh->indices;
    for (size_t next = 0; next < indices.size();) {
      const auto open = std::find_if(meshes.rbegin(), meshes.rend(), takes_more);
      v1::ObstacleMesh& mesh = open != meshes.rend() ? *open : meshes.emplace_back();
      mesh.set_id(obstacle.id);
      mesh.set_color(obstacle.color);
      for (; next < indices.size() && mesh.positions().size() < kMostBytes; ++next) {
        const Vec3& vertex = obstacle.mesh->vertices[indices[next]];
        mesh.mutable_positions()->append(reinterpret_cast<const char*>(&vertex), sizeof(vertex));
      }
    }
  }
  for (const v1::ObstacleMesh& mesh : meshes) table->digest += Sha256(mesh.SerializeAsString());
  table->sources = std::move(obstacles);
  return table;
}

using LooksBySpecies = std::map<const v1::Species*, std::shared_ptr<const SpeciesLooks>>;

LooksBySpecies FindLooks(const SceneView& view, const SceneTable& previous) {
  LooksBySpecies known;
  for (const auto& plant : previous.plants) known.emplace(plant->looks->species(), plant->looks);
  LooksBySpecies looks;
  for (const PlantView& plant : view.plants) {
    std::shared_ptr<const SpeciesLooks>& entry = looks[plant.species.get()];
    if (!entry) entry = known[plant.species.get()];
    if (!entry) entry = std::make_shared<SpeciesLooks>(plant.species);
  }
  return looks;
}

}  // namespace

std::shared_ptr<const SceneTable> SceneTable::Of(const World& world, bool with_light,
                                                 const SceneTable* previous) {
  static const SceneTable nothing;
  const SceneTable& old = previous != nullptr ? *previous : nothing;
  SceneView view = world.View();
  std::ranges::copy(world.Marks(), std::back_inserter(view.obstacles));
  const LooksBySpecies looks = FindLooks(view, old);
  auto table = std::make_shared<SceneTable>();
  table->with_light = with_light;
  const SceneLight* light = with_light ? &world.Light() : nullptr;
  table->plants.resize(view.plants.size());
  ParallelFor(view.plants.size(), [&](size_t i) {
    const PlantView& plant = view.plants[i];
    const auto same = std::ranges::lower_bound(old.plants, plant.id, {}, &PlantTable::id);
    // A plant that has not changed may yet get other light.
    table->plants[i] =
        !with_light && same != old.plants.end() && (*same)->source.lock() == world.plants()[i]
            ? *same
            : TabulatePlant(world.plants()[i], plant, looks.at(plant.species.get()),
                            with_light ? &light->organs[i] : nullptr);
  });
  table->obstacles =
      old.obstacles && std::ranges::equal(old.obstacles->sources, view.obstacles, SameObstacle)
          ? old.obstacles
          : TabulateObstacles(std::move(view.obstacles));

  std::string digests = table->obstacles->digest;
  for (const auto& plant : table->plants) {
    digests += plant->digest;
    for (const LookSource& look : plant->ailing_looks) table->looks.emplace(look.id(), look);
    table->row_bytes += BytesOf(plant->segments).size() + BytesOf(plant->organs).size() +
                        BytesOf(plant->lit_organs).size();
  }
  for (const auto& entry : looks) {
    for (const LookSource& look : entry.second->all()) table->looks.emplace(look.id(), look);
  }
  for (const auto& entry : table->looks) digests += entry.second.digest;
  table->token = absl::BytesToHexString(Sha256(digests).substr(0, 12));
  return table;
}

}  // namespace sapwood
