// Peduncles, flowers and fruit (sections 2.3.3 and 2.5).
#include "engine/environment/cone.h"
#include "engine/growth/phytomer/equations.h"
#include "engine/growth/phytomer/stalk.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood::phytomer {
namespace {

// The days between stages, negative where one is off. They are drawn once a season for the plant.
struct StageTimes {
  float initiation, opening, set;
};

StageTimes DrawStageTimes(const Growth& growth) {
  const v1::Phenology& phenology = growth.rules.phenology();
  const Dice dice = growth.SeasonDice();
  return {dice(phenology.time_to_flower_initiation()), dice(phenology.time_to_flower_opening()),
          dice(phenology.time_to_fruit_set())};
}

// What the flowers of one peduncle share.
struct Truss {
  const Phytomer& phytomer;
  const TypeRules& type;
  const BloomRules& rules;
  const Stalk& stalk;
  int32_t first_row;
  float rate;
  float radius;
  float phyllotaxis;
  float size;
};

// Gives a bloom a stalk of its own, if the species has one and there is room. Moves `base` and
// `frame` to its tip.
bool AddPedicel(Growth& growth, const Truss& truss, float length, Quat bearer, Vec3& base,
                Quat& frame, Bloom& bloom) {
  if (length <= 0) return false;
  const std::optional<Vec3> direction =
      growth.solids().Steer(base, frame * UnitZ(), length, bloom.fruit_size / 2, /*look_ahead=*/1);
  if (!direction) return false;
  frame = SwingTo(frame, *direction);
  base += *direction * length;
  const PartId id = growth.graph.next_part_id;
  Expand(growth, id, truss.rate, length, 0.7F * truss.radius);
  growth.graph.AddNode({.parent = growth.graph.FindNode(bloom.node),
                        .shoot = truss.phytomer.shoot,
                        .kind = PartKind::kPeduncle,
                        .style = static_cast<uint8_t>(truss.rules.style),
                        .birth_day = static_cast<float>(growth.now),
                        .attach = bloom.attach,
                        .rotation = Inverse(bearer) * frame,
                        .length = length,
                        .radius = 0.7F * truss.radius});
  bloom.node = id;
  bloom.attach = 1;
  return true;
}

// The organ's rotation from `bearer`, the frame of its segment, once it lies clear of solids.
Quat Seat(const Growth& growth, Quat bearer, Vec3 base, Quat orientation, int prototype,
          float size) {
  if (prototype != kNone)
    orientation = growth.solids().Rest(base, orientation, growth.rules.OrganBounds(prototype, size),
                                       /*round=*/true);
  return Normalized(Inverse(bearer) * orientation);
}

void PlaceBloom(Growth& growth, const Truss& truss, const Dice& dice, int index, float along,
                Bloom& bloom) {
  const v1::Inflorescence& inflorescence = *truss.rules.inflorescence;
  const Stalk::Place place = truss.stalk.At(along);
  bloom.node = growth.graph.nodes.id[truss.first_row + place.segment];
  bloom.attach = place.attach;
  bloom.flower_size = dice(inflorescence.flower_prototype_scale()) * truss.size;
  bloom.fruit_size = dice(inflorescence.fruit_prototype_scale()) * truss.size;

  Quat bearer = truss.stalk.frames[place.segment];
  Quat frame = bearer * TurnZ(truss.phyllotaxis * index) * TurnY(dice(inflorescence.pitch()));
  Vec3 base = place.position;
  if (AddPedicel(growth, truss, dice(inflorescence.pedicel_length()), bearer, base, frame, bloom))
    bearer = frame;

  const Quat to_organ = SegmentToOrgan() * TurnX(dice(inflorescence.roll()));
  const float sag =
      dice(inflorescence.fruit_gravity_factor()) * Degrees(AngleBetween(frame * UnitZ(), -UnitZ()));
  bloom.flower_rotation =
      Seat(growth, bearer, base, frame * to_organ, truss.rules.flower, bloom.flower_size);
  bloom.fruit_rotation =
      Seat(growth, bearer, base, Lower(frame, sag) * to_organ, truss.rules.fruit, bloom.fruit_size);
}

// The height that lets the largest fruit lie on its side.
float FruitClearance(const Growth& growth, const BloomRules& rules, const Dice& dice, int flowers) {
  float clearance = 0;
  for (int i = 0; i < flowers && rules.fruit != kNone; ++i) {
    const Vec3 size =
        growth.rules
            .OrganBounds(
                rules.fruit,
                dice.For(Stream::kFlower).For(i)(rules.inflorescence->fruit_prototype_scale()))
            .size();
    clearance = Max(clearance, 0.5F * Max(size.y, size.z));
  }
  return clearance;
}

Quat AvoidLeaves(const Growth& growth, Vec3 start, Quat frame, float length) {
  const v1::Avoidance* avoidance = growth.around->avoidance;
  if (avoidance == nullptr || !avoidance->peduncles()) return frame;
  const float distance = avoidance->has_distance_m() ? avoidance->distance_m() : 2 * length;
  const Vec3 gap = WidestGap(growth.around->foliage->Near(start, distance), start, frame,
                             Radians(avoidance->half_angle_deg()), distance, avoidance->rays());
  return SwingTo(frame, TurnTowards(frame * UnitZ(), gap, 1 - avoidance->inertia()));
}

void ShowOrgan(Growth& growth, Bloom& bloom, PartKind kind, int prototype) {
  if (prototype == kNone) return;
  bloom.organ = growth.graph.next_part_id;
  growth.graph.AddOrgan(
      {.node = growth.graph.FindNode(bloom.node),
       .kind = kind,
       .prototype = static_cast<uint8_t>(prototype),
       .variant = static_cast<uint8_t>(Random::FromKey(bloom.key).For(Stream::kVariant).key()),
       .birth_day = static_cast<float>(growth.now),
       .attach = bloom.attach,
       .rotation = kind == PartKind::kFruit ? bloom.fruit_rotation : bloom.flower_rotation});
}

}  // namespace

// A peduncle falls with the last that it bears. Its blooms are neighbours in the list.
void DropBloom(Growth& growth, size_t bloom_index) {
  size_t index = bloom_index;
  std::vector<Bloom>& blooms = growth.state.blooms;
  const PartId peduncle = blooms[index].peduncle;
  blooms[index].stage = BloomStage::kGone;
  while (index > 0 && blooms[index - 1].peduncle == peduncle) --index;
  for (; index < blooms.size() && blooms[index].peduncle == peduncle; ++index) {
    if (blooms[index].stage != BloomStage::kGone) return;
  }
  growth.memory.fallen.push_back(peduncle);
}

double TimeToFlowering(const Growth& growth) {
  const StageTimes times = DrawStageTimes(growth);
  for (const float time : {times.initiation, times.opening, times.set}) {
    if (time >= 0) return time;
  }
  return kNever;
}

void TimeBloom(const Growth& growth, double start, Bloom& bloom) {
  // The first stage that is on comes at `start`; each later one follows the stage before it.
  const StageTimes times = DrawStageTimes(growth);
  const bool flowers = times.initiation >= 0 || times.opening >= 0;
  const bool stays_closed = times.initiation >= 0 && times.opening < 0;
  const double last_stage = start + (times.initiation >= 0 ? Max(times.opening, 0) : 0);
  bloom.appears = start;
  bloom.opens = stays_closed ? kNever : last_stage;
  bloom.sets = times.set < 0 ? kNever : last_stage + (flowers ? times.set : 0);
  if (growth.rules.types[bloom.type].blooms(bloom.terminal != 0).fruit == kNone)
    bloom.sets = kNever;
  const float ripening =
      growth.DiceOf(bloom.key)(growth.rules.phenology().time_to_fruit_maturity());
  bloom.ripens = ripening < 0 ? kNever : bloom.sets + ripening;
}

void AddInflorescence(Growth& growth, const Bud& bud, const Dice& dice) {
  const Phytomer& phytomer = growth.PhytomerOf(bud.phytomer);
  const Shoot& shoot = growth.ShootOf(phytomer);
  const TypeRules& type = growth.TypeOf(shoot);
  const bool terminal = bud.kind == BudKind::kTerminal;
  const BloomRules& rules = type.blooms(terminal);
  const v1::Peduncle& peduncle = *rules.peduncle;
  const int flowers = dice.Count(rules.inflorescence->flowers_per_peduncle());
  if (flowers == 0 || (rules.flower == kNone && rules.fruit == kNone)) return;

  const float size = BloomSize(growth, phytomer);
  StalkShape shape{dice(peduncle.length()) * size, dice(peduncle.radius()) * size,
                   dice(peduncle.curvature()), 1, static_cast<int>(peduncle.segments())};
  shape.clearance = Max(shape.radius, FruitClearance(growth, rules, dice, flowers));
  const Quat frame = phytomer.frame * TurnZ(bud.spin + dice(peduncle.yaw())) *
                     TurnY(dice(peduncle.pitch())) * TurnZ(dice(peduncle.roll()));
  const Stalk stalk = PlanStalk(
      shape, phytomer.end, AvoidLeaves(growth, phytomer.end, frame, shape.length), growth.solids());
  if (stalk.count == 0) return;

  const float rate = dice(type.proto->elongation_rate_max());
  const PartId first_id = growth.graph.next_part_id;
  const Truss truss{
      phytomer,
      type,
      rules,
      stalk,
      AddStalk(growth, stalk, shape, phytomer, PartKind::kPeduncle, rules.style, rate),
      rate,
      shape.radius,
      dice(type.proto->phytomer().internode().phyllotactic_angle()),
      size};
  const float spacing =
      Min(dice(rules.inflorescence->flower_offset()), 0.95F / std::max(flowers - 1, 1));
  for (int i = 0; i < flowers; ++i) {  // From the base of the peduncle to its tip.
    const Dice own = dice.For(Stream::kFlower).For(i);
    Bloom bloom{.peduncle = first_id,
                .key = own.random().key(),
                .type = shoot.type,
                .terminal = terminal,
                .sets_fruit = own.Chance(type.proto->fruit_set_probability()),
                .sure = flowers == 1 && (terminal || bud.certain != 0)};
    PlaceBloom(growth, truss, own, i, 1 - spacing * (flowers - 1 - i), bloom);
    TimeBloom(growth,
              growth.now + i * static_cast<double>(dice(rules.inflorescence->flower_interval())),
              bloom);
    bloom.due = bloom.appears;
    growth.memory.agenda.Add(bloom.due, Event::Kind::kBloom, growth.state.blooms.size());
    growth.state.blooms.push_back(bloom);
  }
}

void OnBloomDue(Growth& growth, size_t bloom_index) {
  Bloom& bloom = growth.state.blooms[bloom_index];
  const BloomRules& rules = growth.rules.types[bloom.type].blooms(bloom.terminal != 0);
  if (bloom.organ != kNoPart) growth.memory.fallen.push_back(std::exchange(bloom.organ, kNoPart));
  bloom.due = kNever;
  if (bloom.stage == BloomStage::kUnseen) {
    bloom.stage = BloomStage::kFlower;
    bloom.due = std::max(bloom.sets, growth.now);
    if (bloom.sets > growth.now) ShowOrgan(growth, bloom, PartKind::kFlower, rules.flower);
  } else if (bloom.stage == BloomStage::kFlower && bloom.sets_fruit != 0 &&
             CanSetFruit(growth.around->ration, bloom)) {
    bloom.stage = BloomStage::kFruit;
    const float hangs = growth.DiceOf(bloom.key)(growth.rules.phenology().time_to_fruit_drop());
    if (hangs >= 0) bloom.due = std::max(bloom.ripens + hangs, growth.now);
    ShowOrgan(growth, bloom, PartKind::kFruit, rules.fruit);
  } else {
    DropBloom(growth, bloom_index);
  }
  growth.memory.agenda.Add(bloom.due, Event::Kind::kBloom, bloom_index);
}

}  // namespace sapwood::phytomer
