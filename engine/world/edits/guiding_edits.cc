#include "engine/world/edits/guiding_edits.h"

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/physics/particles.h"
#include "engine/plant/selection.h"
#include "engine/world/plant_physics.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/edit.pb.h"

namespace sapwood {
namespace {

// An anchor has a surface within this many metres.
constexpr float kAnchorReach = 0.03F;

// Replaces a plant with a copy that may be changed.
Plant& Own(WorldState& world, size_t index) {
  auto copy = std::make_shared<Plant>(*world.plants[index]);
  world.plants[index] = copy;
  return *copy;
}

// The row of a segment, or of the one that bears an organ.
absl::StatusOr<int32_t> FindSegment(const Plant& plant, PartId id) {
  const PlantGraph& graph = plant.graph();
  if (const int32_t row = graph.FindNode(id); row != kNoRow) return row;
  if (const int32_t row = graph.FindOrgan(id); row != kNoRow) return graph.organs.node[row];
  return absl::NotFoundError(absl::StrCat("plant ", plant.id(), " has no part ", id));
}

absl::Status StartBranch(const v1::StartBranch& edit, WorldState& world) {
  ASSIGN_OR_RETURN(const size_t index, world.FindPlant(edit.plant_id()));
  Plant& plant = Own(world, index);
  auto* grower = plant.grower().As<Guidable>();
  if (grower == nullptr)
    return absl::FailedPreconditionError(
        "start_branch is for climbers; other plants take add_shoot or prune");
  ASSIGN_OR_RETURN(const int32_t row, FindSegment(plant, edit.part_id()));
  return grower->StartBranch(
      plant.grown, row,
      edit.has_direction() ? std::optional(Normalized(ToVec3(edit.direction()))) : std::nullopt);
}

absl::Status Sever(const v1::Sever& edit, WorldState& world) {
  ASSIGN_OR_RETURN(const size_t index, world.FindPlant(edit.plant_id()));
  Plant& plant = Own(world, index);
  ASSIGN_OR_RETURN(const int32_t row, FindSegment(plant, edit.part_id()));
  auto* supple = plant.grower().As<Supple>();
  if (world.in_motion() && supple != nullptr && row < std::ssize(supple->particles())) {
    BreakOff(row, plant.grown, supple->mutable_particles());
  } else {
    const Selection selection = SelectPart(plant.graph(), edit.part_id());
    plant.Cut(world.hour(), selection.nodes, selection.organs);
  }
  return absl::OkStatus();
}

absl::Status Paint(const v1::Paint& edit, WorldState& world) {
  if (edit.clear()) world.paint.Clear();
  const int before = world.paint.size();
  RETURN_IF_ERROR(world.AddPaint(edit.dabs()));
  for (size_t i = 0; i < world.plants.size(); ++i) {
    if (world.plants[i]->grower().As<Guidable>() == nullptr) continue;
    Plant& plant = Own(world, i);
    plant.grower().As<Guidable>()->AnswerPaint(plant.grown,
                                               std::span(world.guidance.paint).subspan(before));
  }
  return absl::OkStatus();
}

absl::Status Move(const v1::MoveObstacle& edit, WorldState& world) {
  std::vector<Obstacle> list = world.obstacles.list();
  const auto found = std::ranges::find(list, edit.obstacle_id(), &Obstacle::id);
  if (found == list.end())
    return absl::NotFoundError(absl::StrCat("there is no obstacle ", edit.obstacle_id()));
  ASSIGN_OR_RETURN(const Obstacles before, Obstacles::Create({*found}, world.limits));
  std::vector<std::string> given_before;
  ASSIGN_OR_RETURN(*found,
                   Obstacle::Create(found->id, Shifted(*found->shape, ToVec3(edit.offset())),
                                    world.limits, given_before));
  ASSIGN_OR_RETURN(world.obstacles, Obstacles::Create(std::move(list), world.limits));
  FollowObstacles(world, before, ToVec3(edit.offset()));
  return absl::OkStatus();
}

}  // namespace

void FollowObstacles(WorldState& world, const Obstacles& moved, Vec3 offset) {
  for (size_t i = 0; i < world.plants.size(); ++i) {
    if (!IsSupple(*world.plants[i])) continue;
    Plant& plant = Own(world, i);
    const std::span<Particle> particles = plant.grower().As<Supple>()->mutable_particles();
    std::vector<uint8_t> carried(particles.size());
    for (size_t row = 0; row < particles.size(); ++row) {
      Particle& particle = particles[row];
      const int32_t parent = plant.graph().nodes.parent[row];
      const bool anchored = particle.footing == Footing::kAnchored;
      particle.clear = 0;
      carried[row] =
          world.in_motion() && (anchored ? moved.Nearest(particle.home, kAnchorReach).has_value()
                                         : parent != kNoRow && carried[parent] != 0);
      if (carried[row] != 0) particle.home += offset;
      if (anchored && !world.obstacles.Nearest(particle.home, kAnchorReach))
        particle.footing = Footing::kLoose;
    }
  }
}

absl::Status ApplyGuidingEdit(const v1::Edit& edit, WorldState& world, v1::EditResult& result) {
  if (edit.has_paint()) return Paint(edit.paint(), world);
  if (edit.has_move_obstacle()) {
    result.set_obstacle_id(edit.move_obstacle().obstacle_id());
    return Move(edit.move_obstacle(), world);
  }
  if (edit.has_set_sun()) {
    world.SetSun(edit.set_sun());
    return absl::OkStatus();
  }
  result.add_plant_ids(edit.has_sever() ? edit.sever().plant_id() : edit.start_branch().plant_id());
  return edit.has_sever() ? Sever(edit.sever(), world) : StartBranch(edit.start_branch(), world);
}

}  // namespace sapwood
