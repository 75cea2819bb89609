// What does not come from a bud: the sown plant, and shoots built by hand (section 3.3).
#include "absl/strings/str_cat.h"
#include "engine/growth/phytomer/equations.h"
#include "engine/growth/phytomer/phytomer_grower.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/edit.pb.h"

namespace sapwood::phytomer {
namespace {

// A chain of root segments down from the base: widest just below the shoulder, then tapering.
void AddStorageRoot(Growth& growth, ShootId shoot) {
  constexpr std::array<float, 10> kProfile = {0.6F,  0.95F, 1,     0.92F, 0.76F,
                                              0.55F, 0.34F, 0.18F, 0.09F, 0.04F};
  const v1::StorageRoot& root = growth.rules.model().storage_root();
  const Dice dice = growth.PlantDice();
  const float step = dice(root.length()) / kProfile.size();
  int32_t row = kNoRow;
  for (const float share : kProfile) {
    const float radius = dice(root.radius()) * share;
    Expand(growth, growth.graph.next_part_id, 1 / dice(root.growth_time()), step, radius);
    row = growth.graph.AddNode({.parent = row,
                                .shoot = shoot,
                                .kind = PartKind::kRoot,
                                .continues = row != kNoRow,
                                .style = static_cast<uint8_t>(growth.rules.root_style),
                                .rotation = row == kNoRow ? TurnY(180) : Quat{},
                                .length = step,
                                .radius = radius});
  }
}

absl::Status Extend(Growth& growth, size_t shoot_index, int count, const Built& built) {
  bool room = true;
  for (int i = 0; i < count && room; ++i)
    RETURN_IF_ERROR(Charged(growth, [&] { room = ExtendShoot(growth, shoot_index, &built); }));
  return absl::OkStatus();
}

// A planted tree has its `initial_nodes`. A seed has one phytomer, which is as yet a speck.
absl::Status SowShoot(Growth& growth, int index, int count) {
  const v1::PhytomerModel& model = growth.rules.model();
  const Dice dice = growth.PlantDice().For(Stream::kBaseShoot).For(index);
  const ShootStart start{
      .key = dice.random().key(),
      .frame = TurnZ(growth.PlantDice()(model.base_azimuth()) + 360.0F * index / count) *
               TurnY(dice(model.base_pitch())) * TurnZ(dice(model.shoot_types(0).base_roll()))};
  const int nodes = dice.Count(model.initial_nodes());
  const Built bare{.bare = true};
  std::optional<size_t> shoot;
  RETURN_IF_ERROR(
      Charged(growth, [&] { shoot = StartShoot(growth, start, nodes > 0 ? &bare : nullptr); }));
  return shoot ? Extend(growth, *shoot, nodes - 1, bare) : absl::OkStatus();
}

Built BuiltFrom(const v1::PhytomerRun& run) {
  Built built{.bare = run.bare()};
  if (run.has_internode_length_m()) built.length = run.internode_length_m();
  if (run.has_internode_radius_m()) built.radius = run.internode_radius_m();
  return built;
}

absl::Status NoRoom() {
  return absl::FailedPreconditionError(
      "the shoot has no room to grow: it is boxed in by obstacles");
}

}  // namespace

absl::StatusOr<std::unique_ptr<Grower>> PhytomerModel::Sow(Random random, bool empty,
                                                           PlantGraph& graph,
                                                           const Surroundings& around) const {
  auto grower = std::make_unique<PhytomerGrower>(rules_, State{.season = {.key = random.key()}});
  Growth growth = grower->At(0, graph, &around);
  StartFirstSeason(growth);
  RETURN_IF_ERROR(grower->Advance(0, graph, around));
  const int shoots = empty ? 0 : growth.PlantDice().Count(rules_->model().base_shoots());
  for (int i = 0; i < shoots; ++i) RETURN_IF_ERROR(SowShoot(growth, i, shoots));
  if (rules_->model().has_storage_root() && !growth.state.shoots.empty()) {
    RETURN_IF_ERROR(Charged(growth, [&] { AddStorageRoot(growth, growth.state.shoots[0].id); }));
  }
  if (grower->IsDormant(0)) {
    for (Expansion& part : growth.state.expansions) part.start = kNever;  // Until it germinates.
  }
  RETURN_IF_ERROR(grower->Advance(0, graph, around));
  grower->Settle(0, graph);
  return grower;
}

absl::StatusOr<ShootId> PhytomerGrower::AddShoot(const v1::AddShoot& edit, double age,
                                                 PlantGraph& graph, const Surroundings& around) {
  Growth growth = At(age, graph, &around);
  ShootStart start{
      .key = growth.PlantDice().random().For(Stream::kByHand).For(graph.next_shoot_id).key(),
      .frame = TurnZ(edit.yaw_deg()) * TurnY(edit.pitch_deg()) * TurnZ(edit.roll_deg())};
  if (!edit.shoot_type().empty()) {
    ASSIGN_OR_RETURN(start.type, rules_->FindType(edit.shoot_type(), "shoot_type"));
  }
  if (edit.has_parent_node_id()) {
    const Phytomer* parent = FindById(growth.state.phytomers, edit.parent_node_id());
    if (parent == nullptr)
      return absl::NotFoundError(
          absl::StrCat("plant ", edit.plant_id(), " has no stem segment ", edit.parent_node_id()));
    start.parent = parent->id;
    start.frame = parent->frame * start.frame * TurnZ(180);
  }
  const Built built = BuiltFrom(edit.phytomers());
  std::optional<size_t> index;
  RETURN_IF_ERROR(Charged(growth, [&] { index = StartShoot(growth, start, &built); }));
  if (!index) return NoRoom();
  RETURN_IF_ERROR(Extend(growth, *index, edit.phytomers().count() - 1, built));
  if (growth.state.shoots[*index].apex == Apex::kDead) return NoRoom();
  return growth.state.shoots[*index].id;
}

absl::Status PhytomerGrower::Append(const v1::AppendPhytomers& edit, double age, PlantGraph& graph,
                                    const Surroundings& around) {
  Growth growth = At(age, graph, &around);
  Shoot* shoot = FindById(growth.state.shoots, edit.shoot_id());
  if (shoot == nullptr)
    return absl::NotFoundError(
        absl::StrCat("plant ", edit.plant_id(), " has no shoot ", edit.shoot_id()));
  const int32_t tip = graph.FindNode(shoot->tip);
  for (size_t row = tip; row < graph.nodes.size(); ++row) {
    if (graph.nodes.parent[row] != tip || graph.nodes.continues[row] == 0) continue;
    return absl::FailedPreconditionError(
        absl::StrCat("shoot ", shoot->id, " is carried on by shoot ", graph.nodes.shoot[row],
                     "; append to that one"));
  }
  shoot->apex = Apex::kResting;
  RETURN_IF_ERROR(Extend(growth, shoot - growth.state.shoots.data(), edit.phytomers().count(),
                         BuiltFrom(edit.phytomers())));
  return shoot->apex == Apex::kDead ? NoRoom() : absl::OkStatus();
}

}  // namespace sapwood::phytomer
